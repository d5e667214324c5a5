lib_sources += files('noise_profile.cpp', 'replace_file.cpp')
