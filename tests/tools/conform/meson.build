if have_conform
  test('conform-parsers',
    executable('conform-parser-tests', 'fuzz_test.cpp', 'input_test.cpp', 'options_test.cpp', 'subtitle_text_test.cpp',
      dependencies: [gtest_dep, conform_parts_dep], override_options: test_options),
    protocol: 'gtest', suite: 'conform', timeout: 600)

  verify_file = executable('verify-file', 'verify_file.cpp', dependencies: conform_parts_dep, override_options: test_options)
  conform_test_env = {
    'TSM_CONFORM': conform.full_path(),
    'TSM_VERIFY_FILE': verify_file.full_path(),
    'OPENBLAS_NUM_THREADS': '1',
    'LSAN_OPTIONS': 'print_suppressions=0:suppressions="@0@"'.format(meson.current_source_dir() / 'ffmpeg.supp'),
  }
  foreach topic : ['channels', 'command', 'delivery', 'formats', 'match', 'recordings', 'audio', 'subtitles', 'timing',
                   'dubs', 'inputs', 'stems', 'verify']
    test('conform-' + topic, python,
      args: pytest_args + ['--junitxml=' + test_reports / 'conform-' + topic + '.xml', files('test_' + topic + '.py')],
      env: conform_test_env,
      depends: [conform, verify_file], suite: 'conform', timeout: 900)
  endforeach
  benchmark('conform', python, args: [files('benchmark.py'), conform, '--memory'], timeout: 0)
endif
