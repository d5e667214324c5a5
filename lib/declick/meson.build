lib_sources += files(
  'channel_mender.cpp',
  'click_estimator.cpp',
  'click_finder.cpp',
  'click_judge.cpp',
  'click_restorer.cpp',
  'declicker.cpp',
  'gap_filler.cpp',
  'gap_finder.cpp',
)
