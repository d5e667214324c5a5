test('conformbin-parts',
  executable('conformbin-tests', 'times_test.cpp', link_with: plugin_parts, include_directories: gst_includes,
    dependencies: [gtest_dep, plugin_deps], override_options: test_options),
  protocol: 'gtest', suite: 'elements')

test('conformbin', python,
  args: pytest_args + ['--junitxml=' + test_reports / 'conformbin.xml', meson.current_source_dir()],
  suite: 'elements', depends: plugin, env: script_test_env, timeout: 900)
