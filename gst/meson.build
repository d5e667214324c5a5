gst_includes = include_directories('.')
gst_deps = []
have_gstreamer = true
foreach name : ['gstreamer-1.0', 'gstreamer-base-1.0', 'gstreamer-audio-1.0']
  gst_deps += dependency(name, version: '>= 1.20', include_type: 'system',
    required: get_option('gstreamer').disable_auto_if(meson.is_subproject()))
  have_gstreamer = have_gstreamer and gst_deps[-1].found()
endforeach

if have_gstreamer
  plugin_dir = get_option('libdir') / 'gstreamer-1.0'
  preset_dir = get_option('datadir') / 'gstreamer-1.0' / 'presets'
  if get_option('plugin_dir') != ''
    plugin_dir = get_option('plugin_dir')
  elif get_option('prefix').endswith('/.local')
    plugin_dir = get_option('datadir') / 'gstreamer-1.0' / 'plugins'
  elif get_option('prefix') in ['/usr', '/usr/local']
    # GStreamer looks nowhere under /usr/local.
    plugin_dir = gst_deps[0].get_variable('pluginsdir')
    preset_dir = gst_deps[0].get_variable('prefix') / 'share' / 'gstreamer-1.0' / 'presets'
  endif
  summary('Plugin folder', get_option('prefix') / plugin_dir)
  plugin_sources = files('plugin.cpp')
  part_sources = []
  plugin_deps = gst_deps + [tsmdsp_dep, tsm_splice_dep]
  subdir('glue')
  subdir('timeline')
  subdir('audio')
  subdir('player')
  subdir('retiming')
  subdir('elements')
  subdir('presets')
  # What the elements are built from. Tests link it too, to try each part alone.
  plugin_parts = static_library('gsttsm-parts', part_sources,
    include_directories: gst_includes,
    dependencies: plugin_deps,
    gnu_symbol_visibility: 'inlineshidden',
    pic: true)
  plugin = shared_module('gsttsm', plugin_sources,
    cpp_args: [
      '-DTSM_PLUGIN_LICENSE="@0@"'.format(get_option('fft') == 'fftw' ? 'GPL' : 'LGPL'),
      '-DTSM_PACKAGE_NAME="@0@"'.format(get_option('package-name')),
      '-DTSM_PACKAGE_ORIGIN="@0@"'.format(get_option('package-origin')),
    ],
    include_directories: gst_includes,
    link_with: plugin_parts,
    dependencies: plugin_deps,
    gnu_symbol_visibility: 'inlineshidden',
    install: true,
    install_rpath: library_rpath,
    install_dir: plugin_dir)
  plugin_build_dir = meson.current_build_dir()
endif
