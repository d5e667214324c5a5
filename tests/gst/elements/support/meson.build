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

# For tests that run programs. A registry of their own keeps the build out of the user's.
element_test_env = environment({
  'GST_PLUGIN_PATH': plugin_build_dir,
  'GST_PRESET_PATH': meson.project_source_root() / 'gst' / 'elements' / 'presets',
  'GST_REGISTRY': meson.project_build_root() / 'element-tests.registry',
})

leak_check_source = files('leak_check.cpp')
