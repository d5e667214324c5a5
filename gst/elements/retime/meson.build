plugin_sources += files('cut_follower.cpp', 'pause_follower.cpp', 'retime.cpp', 'retimed_caps.cpp', 'retimed_segment.cpp')
