stand_in_controller_dep = dependency('gstreamer-controller-1.0', include_type: 'system', required: get_option('launcher'))
have_element_stand_ins = stand_in_controller_dep.found()
if have_element_stand_ins
  element_stand_ins = shared_module('gsttsmrun', 'plugin.cpp', 'stand_in.cpp',
    cpp_args: '-DGST_USE_UNSTABLE_API',
    dependencies: [gst_deps[0], stand_in_controller_dep],
    gnu_symbol_visibility: 'inlineshidden',
    install: true,
    install_dir: stand_in_dir / 'gstreamer')
  launcher_parts += [plugin, element_stand_ins]
endif
