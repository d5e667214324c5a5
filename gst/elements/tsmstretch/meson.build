plugin_sources += files('tsmstretch.cpp')
