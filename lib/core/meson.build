lib_sources += files(
  'fft.cpp',
  'fft_@0@.cpp'.format(get_option('fft')),
  'format.cpp',
  'kernels.cpp',
  'ratio.cpp',
  'sample_queue.cpp',
  'stft.cpp',
  'window.cpp',
)
subdir('prediction')
subdir('resample')
subdir('text')
