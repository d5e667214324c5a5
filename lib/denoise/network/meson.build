lib_sources += files(
  'band_features.cpp',
  'bin_features.cpp',
  'harmonic_comb.cpp',
  'network.cpp',
  'network_estimator.cpp',
  'network_kernels.cpp',
  'noise_floors.cpp',
  'weights.cpp',
)
