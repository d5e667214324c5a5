lib_sources += files(
  'engine_runner.cpp',
  'frame_map.cpp',
  'resample_engine.cpp',
  'stretcher.cpp',
  'tempo_schedule.cpp',
  'time_map.cpp',
)
subdir('auto')
subdir('methods')
subdir('uneven')
