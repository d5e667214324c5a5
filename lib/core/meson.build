lib_sources += files(
  'fft.cpp',
  'format.cpp',
  'kernels.cpp',
  'ratio.cpp',
  'sample_queue.cpp',
  'window.cpp',
)
subdir('prediction')
subdir('resample')
subdir('text')
