test('analysis',
  executable('analysis-tests',
    'analysis_test.cpp', 'channel_groups_test.cpp', 'mask_kernels_test.cpp', 'pitch_and_peaks_test.cpp',
    dependencies: [lib_test_deps, method_support_dep], override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)
