test('private-headers',
  executable('private-header-tests', 'parse_time_test.cpp', 'processor_chain_test.cpp',
    dependencies: lib_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)
