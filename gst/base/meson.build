plugin_sources += files(
  'audio_stream.cpp',
  'audio_stream_changes.cpp',
  'audio_stream_flow.cpp',
  'element.cpp',
  'input_history.cpp',
  'instant_rate_inbox.cpp',
  'neighbours.cpp',
  'outlet.cpp',
  'property_specs.cpp',
  'pump.cpp',
  'samples.cpp',
)
