# Built with the tests of uneven stretching.
driver_test_sources = files('engine_runner_test.cpp', 'resample_test.cpp', 'stretcher_test.cpp')
