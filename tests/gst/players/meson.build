foreach name : ['players', 'sound_server', 'tracks']
  test(name, python,
    args: pytest_args + ['--junitxml=' + test_reports / name + '.xml', files('test_@0@.py'.format(name))],
    suite: ['gst', name], depends: plugin, env: script_test_env, timeout: 600)
endforeach
