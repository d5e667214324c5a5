lib_sources += files('polyphase_kernels.cpp', 'resampler.cpp')
