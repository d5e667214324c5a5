core_test_sources = files('core_test.cpp', 'kernels_test.cpp')
