gst_check_dep = dependency('gstreamer-check-1.0', include_type: 'system', required: tests_wanted)
gst_controller_dep = dependency('gstreamer-controller-1.0', include_type: 'system', required: tests_wanted)
element_support_deps = [gtest_dep, test_support_dep, gst_deps, gst_check_dep, gst_controller_dep]

element_support = static_library('element-support',
  'bus_log.cpp', 'gstreamer.cpp', 'harness.cpp', 'pipeline.cpp', 'recording.cpp', 'upstream.cpp',
  cpp_args: '-DTSM_PLUGIN_FILE="@0@"'.format(plugin.full_path()),
  include_directories: gst_includes,
  dependencies: element_support_deps,
  override_options: test_options,
  build_by_default: false)
element_test_deps = [
  declare_dependency(link_with: element_support, include_directories: ['.', gst_includes]),
  element_support_deps,
]

# A registry of their own keeps the build out of the user's.
element_test_env = {
  'GST_PLUGIN_PATH': plugin_build_dir,
  'GST_PRESET_PATH': meson.project_source_root() / 'gst' / 'elements' / 'presets',
  'GST_REGISTRY': meson.project_build_root() / 'element-tests.registry',
}
# The plugin scanner, gst-launch and Python can load a sanitised plugin only after the sanitiser itself.
if get_option('b_sanitize').contains('address')
  preloads = []
  foreach name : ['libasan.so', 'libstdc++.so']
    preloads += run_command(cpp.cmd_array(), '-print-file-name=' + name, check: true).stdout().strip()
  endforeach
  element_test_env += {'LD_PRELOAD': ' '.join(preloads)}
endif
# For suites in Python, whose own leaks are not the plugin's.
script_test_env = element_test_env + {'ASAN_OPTIONS': 'detect_leaks=0'}

leak_check_source = files('leak_check.cpp')
