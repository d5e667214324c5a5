lib_sources += files('spectral_peaks.cpp')
