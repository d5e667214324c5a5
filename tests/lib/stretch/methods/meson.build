test('methods',
  executable('method-tests', 'analysis_test.cpp', dependencies: lib_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)
