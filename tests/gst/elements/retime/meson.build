test('retime',
  executable('retime-tests', 'retime_test.cpp', leak_check_source,
    dependencies: element_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'elements', depends: plugin, env: element_test_env, timeout: 600)

test('retime-film', python,
  args: pytest_args + ['--junitxml=' + test_reports / 'retime-film.xml', files('test_film_pipeline.py', 'test_pauses.py')],
  suite: 'elements', depends: plugin, env: script_test_env, timeout: 600)
