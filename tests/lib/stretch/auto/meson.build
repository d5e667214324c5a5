test('auto',
  executable('auto-tests',
    'decisions_test.cpp', 'details_test.cpp', 'grain_kernels_test.cpp', 'quality_test.cpp', 'scenes_test.cpp',
    dependencies: lib_test_deps, override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 600)

executable('print-decisions', 'print_decisions.cpp',
  dependencies: test_support_dep, override_options: test_options, build_by_default: false)
