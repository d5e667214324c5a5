test('tsmstretch',
  executable('tsmstretch-tests',
    'changes_test.cpp', 'cinema.cpp', 'edits_test.cpp', 'guest_test.cpp',
    'model_test.cpp', 'playback_test.cpp', 'rates_test.cpp',
    'sound_card.cpp', 'sync_test.cpp', 'timeline_test.cpp', 'uneven_test.cpp', leak_check_source,
    dependencies: element_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'gst', depends: plugin, env: element_test_env, timeout: 600)

if is_variable('player')
  test('embedding', python,
    args: [pytest_args, '--junitxml=' + test_reports / 'embedding.xml', files('test_embedding.py')],
    suite: 'gst', depends: [plugin, player, stretch_raw], timeout: 600,
    env: script_test_env + {'TSM_PLAYER': player.full_path(), 'TSM_STRETCH_RAW': stretch_raw.full_path()})
endif
