embedding_tests = executable('embedding-tests',
  'c_api_test.cpp', 'c_values_test.cpp', 'fixed_delay_test.cpp', 'input_needed_test.cpp',
  dependencies: [lib_test_deps, method_support_dep], override_options: test_options)
test('embedding', embedding_tests, protocol: 'gtest', suite: 'lib', timeout: 600)

# These tests run every processor, so they are a cheap check of the other FFT. `scripts/test kissfft` is the full one.
kissfft_dep = dependency('kissfft-float', include_type: 'system', required: false)
if kissfft_dep.found() and get_option('fft') == 'fftw'
  test('embedding-on-kissfft',
    executable('kissfft-tests', fft_sources['kissfft'], fft_test_source,
      objects: embedding_tests.extract_all_objects(recursive: false),
      dependencies: [lib_test_deps, method_support_dep, kissfft_dep], override_options: test_options),
    protocol: 'gtest', suite: 'lib', timeout: 600)
endif
