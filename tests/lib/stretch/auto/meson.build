test('auto',
  executable('auto-tests',
    'grain_kernels_test.cpp', 'quality_test.cpp', 'scenes_test.cpp',
    dependencies: lib_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)
