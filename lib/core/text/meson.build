lib_sources += files('cells.cpp', 'text.cpp', 'written_time.cpp')
