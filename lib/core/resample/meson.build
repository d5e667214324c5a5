lib_sources += files('polyphase.cpp', 'resampler.cpp')
