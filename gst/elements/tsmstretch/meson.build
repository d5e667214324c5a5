plugin_sources += files('fit_down.cpp', 'stretch_properties.cpp', 'tsmstretch.cpp')
