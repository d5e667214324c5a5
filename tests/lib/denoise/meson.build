test('denoise',
  executable('denoise-tests',
    'denoiser_test.cpp', 'known_noise_test.cpp', 'low_latency_test.cpp',
    'kernels_test.cpp', 'profile_test.cpp', 'speech_method_test.cpp',
    'tracking_test.cpp',
    cpp_args: '-DTEST_FOLDER="@0@"'.format(meson.current_source_dir()),
    dependencies: lib_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)
