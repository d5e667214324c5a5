part_sources += files(
  'audio_flow.cpp',
  'audio_stream.cpp',
  'input_cursor.cpp',
  'input_history.cpp',
  'instant_rate_inbox.cpp',
  'outlet.cpp',
  'processor_chain.cpp',
  'pump.cpp',
  'renderer.cpp',
  'samples.cpp',
  'side_data.cpp',
  'splice.cpp',
)
