fft_test_source = files('fft_test.cpp')
test('core',
  executable('core-tests',
    'core_test.cpp', 'fft_test.cpp', 'file_test.cpp', 'kernels_test.cpp',
    'prediction_kernels_test.cpp', 'prediction_test.cpp',
    dependencies: lib_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)
