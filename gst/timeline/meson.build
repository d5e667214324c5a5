part_sources += files('playhead.cpp', 'segment.cpp', 'timeline.cpp', 'timeline_settings.cpp', 'translate.cpp')
