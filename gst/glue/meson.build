part_sources += files('element.cpp', 'graph.cpp', 'property_specs.cpp')
