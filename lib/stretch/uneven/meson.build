lib_sources += files('key_point_rules.cpp', 'speech_pacer.cpp', 'time_map_file.cpp')
