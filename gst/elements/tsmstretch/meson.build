plugin_sources += files('stretch_properties.cpp', 'tsmstretch.cpp')
