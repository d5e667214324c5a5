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
  subdir('elements')
  plugin = shared_module('gsttsm', plugin_sources,
    include_directories: gst_includes,
    dependencies: plugin_deps,
    gnu_symbol_visibility: 'inlineshidden',
    install: true,
    install_dir: plugin_dir)
  plugin_build_dir = meson.current_build_dir()
endif
subdir('conform')
