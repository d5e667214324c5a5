have_ladspa = cpp.has_header('ladspa.h', required: get_option('ladspa').disable_auto_if(meson.is_subproject()))
if have_ladspa
  # Hosts look in lib/ladspa and not in Debian's folder for each architecture.
  ladspa_dir = get_option('libdir').split('/')[0] / 'ladspa'
  if get_option('ladspa_dir') != ''
    ladspa_dir = get_option('ladspa_dir')
  elif get_option('libdir').startswith('/')
    ladspa_dir = get_option('libdir') / 'ladspa'
  endif
  summary('LADSPA folder', get_option('prefix') / ladspa_dir)
  ladspa_plugin = shared_module('tsm_ladspa', 'effects.cpp', 'plugin.cpp',
    name_prefix: '',
    name_suffix: host_machine.system() == 'windows' ? 'dll' : 'so',
    cpp_args: '-DTSM_BINARY_LICENSE="@0@"'.format(get_option('fft') == 'fftw' ? 'GPL-2.0-or-later' : 'LGPL-2.1-or-later'),
    dependencies: tsmdsp_dep,
    gnu_symbol_visibility: 'inlineshidden',
    install: true,
    install_rpath: library_rpath,
    install_dir: ladspa_dir)
endif
