lib_sources += files('pause_detector.cpp', 'speech_classes.cpp', 'speech_measures.cpp')
