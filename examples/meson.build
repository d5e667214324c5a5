stretch_raw = executable('stretch-raw', 'stretch_raw.cpp', dependencies: tsmdsp_dep)
if have_gstreamer
  player = executable('player', 'player.cpp', dependencies: gst_deps)
endif
