plugin_sources = files('plugin.cpp')
plugin_deps = gst_deps + tsmdsp_dep
subdir('timeline')
subdir('base')
subdir('tsmstretch')
subdir('retime')
subdir('pitchshift')
subdir('cleanup')
subdir('presets')
