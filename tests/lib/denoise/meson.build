test('denoise',
  executable('denoise-tests', 'denoiser_test.cpp', 'noise_source_test.cpp', 'profile_test.cpp',
    cpp_args: '-DSTORED_PROFILE="@0@"'.format(meson.current_source_dir() / 'version-1.profile'),
    dependencies: lib_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)
