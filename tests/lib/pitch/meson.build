test('pitch',
  executable('pitch-tests', 'pitch_shifter_test.cpp', dependencies: lib_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)
