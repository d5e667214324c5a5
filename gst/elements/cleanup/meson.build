plugin_sources += files('denoise.cpp')
plugin_sources += files('declick.cpp')
