lib_sources += files(
  'declicker.cpp',
  'denoiser.cpp',
  'errors.cpp',
  'intake.cpp',
  'limiter.cpp',
  'noise_profile.cpp',
  'pitch_shifter.cpp',
  'processor.cpp',
  'settings.cpp',
  'stretcher.cpp',
  'time_map.cpp',
)
