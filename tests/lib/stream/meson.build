stream_tests = executable('stream-tests',
  'engine_runner_test.cpp', 'fixed_delay_test.cpp', 'input_needed_test.cpp', 'resample_test.cpp',
  dependencies: [lib_test_deps, method_support_dep], override_options: test_options)
test('stream', stream_tests, protocol: 'gtest', suite: 'lib', timeout: 600)
