test('nn',
  executable('nn-tests', 'golden_test.cpp', 'layers_test.cpp',
    dependencies: lib_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)
