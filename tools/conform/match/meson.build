match_sources = files(
  'fit.cpp',
  'guide_tracks.cpp',
  'match_options.cpp',
  'match_plot.cpp',
  'match_report.cpp',
  'video_reader.cpp',
  'pitch_plan.cpp',
  'saved_map.cpp',
  'scene_fill.cpp',
  'search.cpp',
  'track_stream.cpp',
)
