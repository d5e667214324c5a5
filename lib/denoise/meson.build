lib_sources += files(
  'ambience_tracker.cpp',
  'classic_gain.cpp',
  'context_gain.cpp',
  'cues.cpp',
  'denoiser.cpp',
  'filter_bank.cpp',
  'fine_structure.cpp',
  'hum_tracker.cpp',
  'noise_estimator.cpp',
  'noise_switch.cpp',
  'noise_tracker.cpp',
  'note_guard.cpp',
  'quiet_spectrum.cpp',
  'spectral_kernels.cpp',
)
subdir('profile')
