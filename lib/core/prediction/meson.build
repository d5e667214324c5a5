lib_sources += files('cholesky.cpp', 'precise_kernels.cpp', 'predictor.cpp', 'toeplitz.cpp')
