lib_sources += files(
  'attack_engine.cpp',
  'attack_shaper.cpp',
  'envelope_engine.cpp',
  'factor_curve.cpp',
  'factor_stage.cpp',
  'formant_engine.cpp',
  'pitch_shifter.cpp',
  'psola_shift_engine.cpp',
  'spectral_envelope.cpp',
  'spectral_shift_engine.cpp',
)
