part_sources += files(
  'element.cpp',
  'log.cpp',
  'property_specs.cpp',
)
