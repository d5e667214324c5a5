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

# A registry of their own keeps the build out of the user's. Test programs load the plugin by its file name.
element_test_env = {
  'GST_PRESET_PATH': meson.project_source_root() / 'gst' / 'presets',
  'GST_REGISTRY': meson.project_build_root() / 'element-tests.registry',
  # The sanitisers see neither GLib's own allocator nor its locks.
  'G_SLICE': 'always-malloc',
  'TSAN_OPTIONS': 'ignore_noninstrumented_modules=1',
}

# For suites in Python.
script_test_env = element_test_env + {
  'GST_PLUGIN_PATH': plugin_build_dir,
  'GST_REGISTRY': meson.project_build_root() / 'script-tests.registry',
}
# Other programs can load a sanitised plugin only after the sanitiser itself, and their leaks are their own.
if get_option('b_sanitize').contains('address')
  preloads = []
  foreach name : ['libasan.so', 'libstdc++.so']
    preloads += run_command(cpp.cmd_array(), '-print-file-name=' + name, check: true).stdout().strip()
  endforeach
  script_test_env += {'LD_PRELOAD': ' '.join(preloads), 'ASAN_OPTIONS': 'detect_leaks=0'}
endif

leak_check_source = files('leak_check.cpp')
