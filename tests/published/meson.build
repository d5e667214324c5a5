published = executable('published-results',
  'alignments.cpp', 'band_delay.cpp', 'expansion_table.cpp', 'hybrid_gain.cpp', 'main.cpp', 'recordings.cpp',
  'round_trip.cpp', 'vsola_saving.cpp',
  dependencies: [method_support_dep, gst_deps], override_options: test_options)
test('published', published, suite: 'lib', timeout: 600)
