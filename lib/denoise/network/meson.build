lib_sources += files(
  'band_features.cpp',
  'cues.cpp',
  'harmonic_comb.cpp',
  'network.cpp',
  'network_estimator.cpp',
  'network_kernels.cpp',
  'noise_floors.cpp',
  'weights.cpp',
)
