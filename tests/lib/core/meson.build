fft_test_source = files('fft_test.cpp')
core_test_sources = files('core_test.cpp', 'kernels_test.cpp') + fft_test_source
