subdir('peaks')
subdir('pitch')
subdir('speech')
subdir('voice')
lib_sources += files(
  'attack_finder.cpp',
  'channel_grouper.cpp',
  'coherence_kernels.cpp',
  'decimator.cpp',
  'noise_event_finder.cpp',
  'steady_noise_detector.cpp',
)
