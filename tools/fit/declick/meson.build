shared_module('declick-candidates', 'candidates.cpp', dependencies: tsmdsp_parts_dep, build_by_default: false)
