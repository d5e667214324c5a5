lib_sources += files(
  'frame_map.cpp',
  'resample_engine.cpp',
  'stretcher.cpp',
  'time_map.cpp',
)
subdir('auto')
subdir('methods')
subdir('uneven')
