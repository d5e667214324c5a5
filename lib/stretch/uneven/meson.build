lib_sources += files('speech_pacer.cpp')
