lib_sources += files(
  'classic_gain.cpp',
  'denoiser.cpp',
  'filter_bank.cpp',
  'hum_tracker.cpp',
  'known_noise.cpp',
  'noise_switch.cpp',
  'programme_guard.cpp',
  'spectral_kernels.cpp',
  'suppressor.cpp',
)
subdir('network')
subdir('profile')
