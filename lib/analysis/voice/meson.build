lib_sources += files(
  'accompaniment_detector.cpp',
  'mask_features.cpp',
  'mask_kernels.cpp',
  'mask_network.cpp',
  'voice_detector.cpp',
  'voice_mask.cpp',
)
