# The launcher is a shell script that works through the search path of the ELF loader.
have_launcher = get_option('launcher').disable_auto_if(meson.is_subproject()).require(
  host_machine.system() == 'linux', error_message: 'tsm-run needs Linux').allowed()
launcher_parts = []
if not have_launcher
  subdir_done()
endif

# Neither the loader nor GStreamer looks here unless the launcher tells them to.
stand_in_dir = get_option('libdir') / 'tsm-run'
subdir('rubberband')
launcher_parts += [rubberband_stand_in, rubberband_links]
have_element_stand_ins = false
if have_gstreamer
  subdir('gstreamer')
endif

launcher_values = {'VERSION': meson.project_version(), 'HAVE_GSTREAMER': have_element_stand_ins.to_string()}
configure_file(input: 'tsm-run.in', output: 'tsm-run',
  configuration: launcher_values + {'STAND_INS': '.', 'ELEMENTS': '../../gst'})

from_bindir = [find_program('realpath', native: true), '--canonicalize-missing', '--no-symlinks',
  '--relative-to', get_option('prefix') / get_option('bindir')]
launcher_values += {
  'STAND_INS': run_command(from_bindir, get_option('prefix') / stand_in_dir, check: true).stdout().strip(),
  'ELEMENTS': '',
}
if have_gstreamer and get_option('prefix') / plugin_dir != gst_deps[0].get_variable('pluginsdir')
  launcher_values += {
    'ELEMENTS': run_command(from_bindir, get_option('prefix') / plugin_dir, check: true).stdout().strip(),
  }
endif
install_data(configure_file(input: 'tsm-run.in', output: 'tsm-run.installed', configuration: launcher_values),
  rename: 'tsm-run', install_dir: get_option('bindir'), install_mode: 'rwxr-xr-x')
install_man('tsm-run.1')
