test('docs', python,
  args: pytest_args + ['--junitxml=' + test_reports / 'docs.xml',
    files('test_pages.py', 'test_recipes.py', 'test_side_by_side.py')],
  env: script_test_env + {'TSM_CONFORM': conform.full_path()},
  depends: [plugin, conform], suite: 'docs', timeout: 600)
