plugin_sources += files('pitchshift.cpp')
