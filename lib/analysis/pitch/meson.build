lib_sources += files('pitch_marker.cpp', 'pitch_tracker.cpp')
