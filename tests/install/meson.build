# A sanitised library would need its flags in every program built against it.
if get_option('b_sanitize') == 'none'
  test('install', python,
    args: pytest_args + ['--junitxml=' + test_reports / 'install.xml', files('test_install.py')],
    env: {'TSM_BUILD': meson.project_build_root(), 'TSM_LIBRARY': tsmdsp.full_path()},
    depends: [tsmdsp, plugin, conform], suite: 'install', timeout: 600)
endif
