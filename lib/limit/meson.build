lib_sources += files(
  'gain_curve.cpp',
  'hold_chooser.cpp',
  'limiter.cpp',
  'peak_kernels.cpp',
  'true_peak_meter.cpp',
)
