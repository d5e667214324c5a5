gst_deps = []
have_gstreamer = true
foreach name : ['gstreamer-1.0', 'gstreamer-base-1.0', 'gstreamer-audio-1.0']
  gst_deps += dependency(name, version: '>= 1.20', include_type: 'system',
    required: get_option('gstreamer').disable_auto_if(meson.is_subproject()))
  have_gstreamer = have_gstreamer and gst_deps[-1].found()
endforeach

if have_gstreamer
  subdir('elements')
endif
subdir('conform')
