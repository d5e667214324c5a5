lib_sources += files('auto_engine.cpp')
