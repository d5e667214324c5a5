subdir('auto')
subdir('methods')

test('stretcher',
  executable('stretcher-tests',
    'stretcher_test.cpp', 'uneven/speech_test.cpp',
    dependencies: lib_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)
