lib_sources += files('stretcher.cpp')
subdir('auto')
subdir('methods')
subdir('uneven')
