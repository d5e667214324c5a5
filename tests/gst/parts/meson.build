test('element-parts',
  executable('parts-tests', 'parts_test.cpp', link_with: plugin_parts,
    dependencies: [element_test_deps, tsmdsp_dep, tsm_splice_dep], override_options: test_options),
  protocol: 'gtest', suite: 'gst', depends: plugin, env: element_test_env)
