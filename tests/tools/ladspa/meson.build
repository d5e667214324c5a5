test('ladspa-host',
  executable('ladspa-tests', 'host_test.cpp', cpp_args: '-DLADSPA_PLUGIN="@0@"'.format(ladspa_plugin.full_path()),
    dependencies: [lib_test_deps, dependency('dl')], override_options: test_options),
  depends: ladspa_plugin, protocol: 'gtest', suite: 'ladspa', timeout: 600)
test('ladspa-programs', python,
  args: pytest_args + ['--junitxml=' + test_reports / 'ladspa-programs.xml', files('test_programs.py')],
  env: foreign_host_env + {'LADSPA_PATH': import('fs').parent(ladspa_plugin.full_path()), 'OPENBLAS_NUM_THREADS': '1'},
  depends: ladspa_plugin, suite: 'ladspa', timeout: 600)
