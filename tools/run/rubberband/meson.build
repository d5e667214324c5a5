rubberband_exports = meson.current_source_dir() / 'exports.map'
rubberband_stand_in = shared_module('tsm-rubberband',
  'block_stretcher.cpp', 'c_interface.cpp', 'cpp_interface.cpp', 'key_frames.cpp', 'live_shifter.cpp', 'shifter.cpp',
  dependencies: tsmdsp_dep,
  link_args: '-Wl,--version-script=' + rubberband_exports,
  link_depends: rubberband_exports,
  install: true,
  install_rpath: library_rpath,
  install_dir: stand_in_dir / 'rubberband')

# The loader looks a library up by its file name, so one file serves every soname.
rubberband_links = []
foreach name : ['librubberband.so', 'librubberband.so.2', 'librubberband.so.3']
  rubberband_links += custom_target(name, output: name, depends: rubberband_stand_in, build_by_default: true,
    command: ['ln', '-sf', 'libtsm-rubberband.so', '@OUTPUT@'])
  install_symlink(name, pointing_to: 'libtsm-rubberband.so', install_dir: stand_in_dir / 'rubberband')
endforeach
