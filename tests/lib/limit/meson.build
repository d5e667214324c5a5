test('limit',
  executable('limit-tests', 'limiter_test.cpp', 'peak_kernels_test.cpp',
    dependencies: lib_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)
