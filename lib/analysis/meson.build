subdir('peaks')
subdir('pitch')
subdir('speech')
lib_sources += files(
  'attack_finder.cpp',
  'decimator.cpp',
  'steady_noise_detector.cpp',
  'voice_detector.cpp',
)
