generated_film = static_library('generated-film', 'generated_film.cpp',
  dependencies: test_support_dep, build_by_default: false)

test('match',
  executable('match-tests', 'match_parts_test.cpp', 'match_test.cpp',
    link_with: generated_film, dependencies: [gtest_dep, test_support_dep], override_options: test_options),
  protocol: 'gtest', suite: 'lib', timeout: 900)

if not get_option('benchmarks').disabled()
  benchmark('matching',
    executable('tsm-match-bench', 'match_bench.cpp',
      link_with: generated_film, dependencies: test_support_dep, override_options: ['optimization=1']),
    timeout: 0)
endif
