lib_sources += files(
  'band_features.cpp',
  'bin_features.cpp',
  'bin_kernels.cpp',
  'harmonic_comb.cpp',
  'layers.cpp',
  'network.cpp',
  'network_estimator.cpp',
  'noise_floors.cpp',
)
