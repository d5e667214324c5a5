lib_sources += files(
  'block_stream.cpp',
  'engine_runner.cpp',
  'fixed_delay.cpp',
  'resample_engine.cpp',
)
