test('declick',
  executable('declick-tests',
    'declicker_test.cpp', 'declip_test.cpp', 'digital_faults_test.cpp', 'hard_clicks_test.cpp', 'records_test.cpp',
    dependencies: lib_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)
