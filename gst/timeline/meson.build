part_sources += files('change_schedule.cpp', 'playhead.cpp', 'timeline.cpp', 'timeline_settings.cpp', 'translate.cpp')
