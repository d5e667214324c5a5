plugin_sources += files('declick.cpp', 'denoise.cpp', 'denoise_properties.cpp')
