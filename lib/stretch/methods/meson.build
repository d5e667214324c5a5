lib_sources += files('engine_table.cpp')
