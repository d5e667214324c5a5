lib_sources += files(
  'fft.cpp',
  'fft_fftw.cpp',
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
