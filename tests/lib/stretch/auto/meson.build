test('core-and-auto',
  executable('auto-tests', core_test_sources, 'analysis_test.cpp', 'channel_groups_test.cpp', 'grain_kernels_test.cpp',
    'mask_kernels_test.cpp', 'quality_test.cpp', 'scenes_test.cpp',
    dependencies: lib_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)
