part_sources += files(
  'audio_flow.cpp', 'audio_stream.cpp', 'input_cursor.cpp', 'input_history.cpp', 'length_keeping_stream.cpp',
  'outlet.cpp', 'processor_slot.cpp', 'pump.cpp', 'renderer.cpp', 'samples.cpp', 'side_data.cpp')
