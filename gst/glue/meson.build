part_sources += files(
  'element.cpp',
  'graph.cpp',
  'log.cpp',
  'property_specs.cpp',
)
