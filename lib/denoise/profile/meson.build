lib_sources += files('noise_profile.cpp')
