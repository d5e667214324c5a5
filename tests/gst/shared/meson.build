test('audio-elements',
  executable('shared-tests',
    'conventions_test.cpp', 'formats_test.cpp', 'frame_rates_test.cpp',
    'hardening_test.cpp', 'interface_test.cpp', 'peaks_test.cpp',
    'pipelines_test.cpp', 'stream_test.cpp',
    leak_check_source,
    cpp_args: '-DTSM_SOURCE_ROOT="@0@"'.format(meson.project_source_root()),
    dependencies: element_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'gst', depends: plugin, env: element_test_env, timeout: 600)

test('element-threads',
  executable('threads-tests', 'threads_test.cpp', dependencies: element_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'threads', depends: plugin, env: element_test_env, timeout: 600)
