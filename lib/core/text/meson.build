lib_sources += files('cells.cpp', 'text.cpp')
