test('pitchshift',
  executable('pitchshift-tests', 'pitchshift_test.cpp',
    dependencies: [element_test_deps, tsmdsp_dep], override_options: test_options),
  protocol: 'gtest', suite: 'elements', depends: plugin, env: element_test_env, timeout: 600)
