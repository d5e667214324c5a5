lib_sources += files(
  'frame_map.cpp',
  'stretcher.cpp',
  'time_map.cpp',
)
subdir('auto')
subdir('methods')
subdir('uneven')
