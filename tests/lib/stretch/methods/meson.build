# tests/published uses these too.
method_support = static_library('method-support', 'engine_run.cpp', 'quality.cpp', 'variants.cpp',
  dependencies: test_support_dep, override_options: test_options)
method_support_dep = declare_dependency(
  link_with: method_support, include_directories: '.', dependencies: test_support_dep)

test('methods',
  executable('method-tests',
    'alignment_test.cpp', 'every_method_test.cpp', 'spectral_test.cpp', 'splice_test.cpp',
    dependencies: [lib_test_deps, method_support_dep], override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)
