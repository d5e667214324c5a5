lib_sources += files(
  'frame_map.cpp',
  'key_point_rules.cpp',
  'tempo_schedule.cpp',
  'time_map.cpp',
  'time_map_editor.cpp',
  'time_map_edits.cpp',
  'time_map_file.cpp',
)
