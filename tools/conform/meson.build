conform_wanted = get_option('conform').disable_auto_if(meson.is_subproject())
conform_deps = [tsmdsp_dep, dependency('threads')]
have_conform = true
# The oldest are those of FFmpeg 5.1.
foreach name, version : {'glib-2.0': '2.56', 'libavformat': '59.27', 'libavcodec': '59.37', 'libavutil': '57.28',
                         'libswresample': '4.7'}
  conform_deps += dependency(name, version: '>= ' + version, include_type: 'system', required: conform_wanted)
  have_conform = have_conform and conform_deps[-1].found()
endforeach

if have_conform
  # The hot loops are all in the libraries, and this builds sooner.
  conform_options = get_option('optimization') == '3' ? ['optimization=2'] : []
  if get_option('b_sanitize') != 'none'
    conform_options = ['optimization=0']
  endif
  subdir('match')
  conform_parts = static_library('conform-parts',
    match_sources,
    'common/command_line.cpp',
    'common/failure.cpp',
    'common/frame_rate.cpp',
    'common/json.cpp',
    'common/language.cpp',
    'common/libav.cpp',
    'common/packet_filter.cpp',
    'common/report.cpp',
    'common/text.cpp',
    'common/timeline.cpp',
    'conversion.cpp',
    'input/ac3_header.cpp',
    'input/cadence.cpp',
    'input/channel_order.cpp',
    'input/clock.cpp',
    'input/file_structure.cpp',
    'input/frame_grid.cpp',
    'input/input.cpp',
    'input/part_reader.cpp',
    'input/video_probe.cpp',
    'input/audio_survey.cpp',
    'input/source.cpp',
    'input/survey.cpp',
    'input/track_choice.cpp',
    'options.cpp',
    'output/container.cpp',
    'output/labels.cpp',
    'output/output.cpp',
    'output/packet_feed.cpp',
    'output/read_back.cpp',
    'output/staged_file.cpp',
    'output/wave_chunks.cpp',
    'parts.cpp',
    'video/header_rate.cpp',
    'video/mpeg2_headers.cpp',
    'video/nal_units.cpp',
    'video/video_cuts.cpp',
    'video/video_track.cpp',
    'audio/ac3_options.cpp',
    'audio/bit_rate.cpp',
    'audio/copied_audio.cpp',
    'audio/encoder.cpp',
    'audio/encoding_choice.cpp',
    'audio/interleaving.cpp',
    'audio/peak_control.cpp',
    'audio/processor_chain.cpp',
    'audio/sample_converter.cpp',
    'audio/audio_decoder.cpp',
    'audio/audio_group.cpp',
    'audio/audio_reader.cpp',
    'audio/audio_track.cpp',
    'audio/stretched_audio.cpp',
    'audio/track_encoder.cpp',
    'audio/track_groups.cpp',
    'speed.cpp',
    'subtitles/ass_effects.cpp',
    'subtitles/blu_ray_subtitles.cpp',
    'subtitles/dvd_subtitles.cpp',
    'subtitles/stamp.cpp',
    'subtitles/subtitle_file.cpp',
    'subtitles/subtitle_text.cpp',
    'subtitles/subtitle_track.cpp',
    'subtitles/text_converter.cpp',
    'subtitles/text_editor.cpp',
    dependencies: conform_deps,
    override_options: conform_options)
  conform_parts_dep = declare_dependency(link_with: conform_parts, include_directories: '.', dependencies: conform_deps)
  conform = executable('tsm-conform', 'main.cpp',
    dependencies: conform_parts_dep,
    override_options: conform_options,
    install: true,
    install_rpath: library_rpath)
  install_man('tsm-conform.1')
endif
