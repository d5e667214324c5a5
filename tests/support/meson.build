test_support = static_library('test-support', 'measures.cpp', 'signals.cpp', 'streaming.cpp',
  include_directories: '..', dependencies: tsmdsp_parts_dep, build_by_default: false)
test_support_dep = declare_dependency(
  link_with: test_support, include_directories: '..', dependencies: tsmdsp_parts_dep)

# Apart from the rest, because it replaces malloc.
allocation_counter = static_library('allocation-counter', 'allocation_counter.cpp',
  include_directories: '..', build_by_default: false)
allocation_counter_dep = declare_dependency(link_whole: allocation_counter)
