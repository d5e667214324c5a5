test('cleanup',
  executable('cleanup-tests', 'cleanup_test.cpp', 'declip_element_test.cpp', leak_check_source,
    dependencies: element_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'gst', depends: plugin, env: element_test_env, timeout: 600)
