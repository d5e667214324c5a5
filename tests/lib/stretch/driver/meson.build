driver_test_sources = files('resample_test.cpp')
