lib_sources += files(
  'fft.cpp',
  'fft_kernels.cpp',
  'file.cpp',
  'format.cpp',
  'kernels.cpp',
  'ratio.cpp',
  'sample_queue.cpp',
  'stft.cpp',
  'window.cpp',
)
fft_sources = {'fftw': files('fft_fftw.cpp'), 'kissfft': files('fft_kissfft.cpp')}
subdir('prediction')
subdir('resample')
subdir('text')
