lib_sources += files(
  'envelope_engine.cpp',
  'factor_curve.cpp',
  'formant_engine.cpp',
  'pitch_shifter.cpp',
  'psola_shift_engine.cpp',
  'spectral_envelope.cpp',
  'spectral_shift_engine.cpp',
)
