c_api_tests = executable('c-api-tests',
  'c_api_test.cpp', 'c_player_test.cpp', 'c_values_test.cpp',
  dependencies: [lib_test_deps, method_support_dep], override_options: test_options)
test('c-api', c_api_tests, protocol: 'gtest', suite: 'lib', timeout: 600)

# These tests run every processor, so they are a cheap check of the other FFT. `scripts/test kissfft` is the full one.
kissfft_dep = dependency('kissfft-float', include_type: 'system', required: false)
if kissfft_dep.found() and get_option('fft') == 'fftw'
  test('c-api-on-kissfft',
    executable('kissfft-tests', fft_sources['kissfft'], fft_test_source,
      objects: [c_api_tests.extract_all_objects(recursive: false), stream_tests.extract_all_objects(recursive: false)],
      dependencies: [lib_test_deps, method_support_dep, kissfft_dep], override_options: test_options),
    protocol: 'gtest', suite: 'lib', timeout: 600)
endif
