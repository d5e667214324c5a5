plugin_sources += files('retime.cpp')
