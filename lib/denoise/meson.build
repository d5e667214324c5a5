lib_sources += files(
  'classic_gain.cpp',
  'context_gain.cpp',
  'denoiser.cpp',
  'filter_bank.cpp',
  'hum_tracker.cpp',
  'noise_estimator.cpp',
  'noise_switch.cpp',
  'noise_tracker.cpp',
  'quiet_spectrum.cpp',
  'spectral_kernels.cpp',
)
subdir('profile')
