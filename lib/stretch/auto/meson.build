lib_sources += files(
  'auto_engine.cpp',
  'grain_joiner.cpp',
  'grain_kernels.cpp',
  'grain_planner.cpp',
  'grain_transform.cpp',
  'group_stretcher.cpp',
  'phase_rotator.cpp',
  'splice_finder.cpp',
  'tridiagonal_kernels.cpp',
  'tridiagonal_solver.cpp',
  'voice_splicer.cpp',
)
