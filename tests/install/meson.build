# A sanitised library would need its flags in every program built against it. The tests make their own static one.
if get_option('b_sanitize') == 'none' and get_option('default_library') == 'shared'
  test('install', python,
    args: pytest_args + ['--junitxml=' + test_reports / 'install.xml', meson.current_source_dir()],
    env: {'TSM_BUILD': meson.project_build_root(), 'TSM_LIBRARY': tsmdsp.full_path(), 'OPENBLAS_NUM_THREADS': '1'},
    depends: [tsmdsp, plugin, ladspa_plugin, conform, launcher_parts], suite: 'install', timeout: 600)
endif
