# The sample work of a host that restarts its processor in mid-stream. It is no part of the shared library.
tsm_splice_dep = declare_dependency(
  link_with: static_library('tsm-splice', 'input_history.cpp', 'pump.cpp', 'sample_format.cpp',
    include_directories: public_includes,
    gnu_symbol_visibility: 'inlineshidden',
    pic: true,
    build_by_default: false))
