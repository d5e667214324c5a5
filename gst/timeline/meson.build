plugin_sources += files('playhead.cpp', 'timeline.cpp', 'timeline_settings.cpp', 'translate.cpp')
