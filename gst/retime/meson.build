plugin_sources += files('retime.cpp', 'retimed_caps.cpp', 'retimed_segment.cpp')
