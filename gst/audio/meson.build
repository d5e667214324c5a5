part_sources += files(
  'audio_flow.cpp', 'audio_stream.cpp', 'input_cursor.cpp', 'length_keeping_stream.cpp',
  'outlet.cpp', 'processor_slot.cpp', 'renderer.cpp', 'side_data.cpp')
