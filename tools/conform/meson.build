conform_wanted = get_option('conform').disable_auto_if(meson.is_subproject())
conform_deps = [tsmdsp_dep, dependency('threads')]
have_conform = true
# The oldest are those of FFmpeg 5.1.
foreach name, version : {'glib-2.0': '2.56', 'libavformat': '59.27', 'libavcodec': '59.37', 'libavutil': '57.28',
                         'libswresample': '4.7', 'libebur128': '1.2'}
  conform_deps += dependency(name, version: '>= ' + version, include_type: 'system', required: conform_wanted)
  have_conform = have_conform and conform_deps[-1].found()
endforeach
iso_codes = dependency('iso-codes', native: true, required: conform_wanted)
have_conform = have_conform and iso_codes.found()

if have_conform
  # The hot loops are all in the libraries, and this builds sooner.
  conform_options = get_option('optimization') == '3' ? ['optimization=2'] : []
  if get_option('b_sanitize') != 'none'
    conform_options = ['optimization=0']
  endif
  language_table = custom_target(output: 'language_table.h', input: 'common/make_language_table.py',
    command: [find_program('python3'), '@INPUT@', iso_codes.get_variable('prefix') / 'share/iso-codes/json', '@OUTPUT@'])
  subdir('match')
  conform_parts = static_library('conform-parts',
    match_sources,
    language_table,
    'audio/audio_decoder.cpp',
    'audio/audio_reader.cpp',
    'audio/audio_track.cpp',
    'audio/block_runner.cpp',
    'audio/interleaving.cpp',
    'audio/mix_encoder.cpp',
    'audio/mix_reader.cpp',
    'audio/peak_control.cpp',
    'audio/restoration.cpp',
    'audio/stretched_audio.cpp',
    'audio/track_encoder.cpp',
    'audio/track_meter.cpp',
    'batch.cpp',
    'bitstream/ac3_header.cpp',
    'bitstream/display_order.cpp',
    'bitstream/header_rate.cpp',
    'bitstream/mpeg2_headers.cpp',
    'bitstream/nal_units.cpp',
    'common/command_line.cpp',
    'common/frame_rate.cpp',
    'common/json.cpp',
    'common/language.cpp',
    'common/libav.cpp',
    'common/packet_filter.cpp',
    'common/report.cpp',
    'common/staged_file.cpp',
    'common/system.cpp',
    'common/text.cpp',
    'common/timecode.cpp',
    'common/timeline.cpp',
    'containers/apple_layouts.cpp',
    'containers/audio_files.cpp',
    'containers/container.cpp',
    'containers/matroska.cpp',
    'containers/mp4.cpp',
    'containers/mxf.cpp',
    'containers/transport_stream.cpp',
    'containers/wave_chunks.cpp',
    'encoding/ac3_options.cpp',
    'encoding/bit_rate.cpp',
    'encoding/encoder.cpp',
    'encoding/sample_converter.cpp',
    'input/audio_survey.cpp',
    'input/cadence.cpp',
    'input/channel_order.cpp',
    'input/clock.cpp',
    'input/file_structure.cpp',
    'input/frame_grid.cpp',
    'input/input.cpp',
    'input/part_reader.cpp',
    'input/raw_holes.cpp',
    'input/source.cpp',
    'input/survey.cpp',
    'input/track_choice.cpp',
    'input/video_probe.cpp',
    'input/video_survey.cpp',
    'job.cpp',
    'options.cpp',
    'parts.cpp',
    'plan/audio_plan.cpp',
    'plan/encoding_choice.cpp',
    'plan/labels.cpp',
    'plan/mixes.cpp',
    'plan/plan.cpp',
    'plan/subtitle_plan.cpp',
    'plan/video_cuts.cpp',
    'plan/video_plan.cpp',
    'restoration_options.cpp',
    'run/conversion.cpp',
    'run/output.cpp',
    'run/packet_feed.cpp',
    'run/subtitle_writer.cpp',
    'run/video_writer.cpp',
    'speed.cpp',
    'subtitles/ass_effects.cpp',
    'subtitles/blu_ray_subtitles.cpp',
    'subtitles/dvd_subtitles.cpp',
    'subtitles/stamp.cpp',
    'subtitles/subtitle_file.cpp',
    'subtitles/subtitle_text.cpp',
    'subtitles/text_converter.cpp',
    'subtitles/text_editor.cpp',
    'verify/audio_check.cpp',
    'verify/lost_labels.cpp',
    'verify/subtitle_check.cpp',
    'verify/verify.cpp',
    'verify/video_check.cpp',
    'views/outcome_view.cpp',
    'views/plan_view.cpp',
    'views/spectrogram_plot.cpp',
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
