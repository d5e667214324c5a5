lib_sources += files('key_point_rules.cpp', 'time_map_file.cpp')
