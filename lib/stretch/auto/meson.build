lib_sources += files(
  'auto_engine.cpp',
  'grain_kernels.cpp',
  'grain_planner.cpp',
  'joiner.cpp',
  'ladder.cpp',
  'ladder_kernels.cpp',
  'phase_turner.cpp',
  'splice_finder.cpp',
)
