lib_sources += files(
  'burg.cpp',
  'cholesky.cpp',
  'lattice_kernels.cpp',
  'precise_kernels.cpp',
  'predictor.cpp',
  'toeplitz.cpp',
)
