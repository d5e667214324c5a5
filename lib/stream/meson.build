lib_sources += files(
  'block_stream.cpp',
  'engine_runner.cpp',
  'fixed_delay.cpp',
  'frame_map.cpp',
  'key_point_rules.cpp',
  'resample_engine.cpp',
  'tempo_schedule.cpp',
  'time_map.cpp',
  'time_map_editor.cpp',
  'time_map_edits.cpp',
  'time_map_file.cpp',
)
