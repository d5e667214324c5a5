# For GStreamer's messages about missing plugins, and its names of codecs.
plugin_deps += dependency('gstreamer-pbutils-1.0', include_type: 'system')
plugin_sources += files('conformbin.cpp')
part_sources += files(
  'audio_aligner.cpp',
  'audio_branch.cpp',
  'audio_codecs.cpp',
  'backlog.cpp',
  'branches.cpp',
  'containers.cpp',
  'context.cpp',
  'conversion.cpp',
  'cues.cpp',
  'demuxer.cpp',
  'frame_times.cpp',
  'input.cpp',
  'labels.cpp',
  'muxer.cpp',
  'settings.cpp',
  'stage.cpp',
  'stream.cpp',
  'subtitle_branch.cpp',
  'tag_repair.cpp',
  'video_branch.cpp',
)
