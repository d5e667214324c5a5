test('time-map',
  executable('time-map-tests',
    'time_map_edits_test.cpp', 'time_map_file_test.cpp', 'time_map_test.cpp',
    dependencies: lib_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)
