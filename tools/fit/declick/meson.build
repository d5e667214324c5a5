shared_module('declick-suspects', 'suspects.cpp', dependencies: tsmdsp_parts_dep, build_by_default: false)
