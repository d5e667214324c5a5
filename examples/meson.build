stretch_raw = executable('stretch-raw', 'stretch_raw.cpp', dependencies: tsmdsp_dep)
if have_gstreamer
  player = executable('player', 'player.cpp', dependencies: gst_deps)
endif
if add_languages('c', native: false, required: get_option('examples'))
  executable('pull-callback', 'pull_callback.c', dependencies: tsmdsp_dep, override_options: ['c_std=c99'])
endif
