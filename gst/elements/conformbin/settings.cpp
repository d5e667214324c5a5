#include "elements/conformbin/settings.h"

#include "tsm/stretcher.h"
#include "tsm_private/tempo_limits.h"

namespace tsm::gst::conformbin {
namespace {

GParamSpec* method_spec() {
  // The class registers the enum.
  g_type_class_unref(g_type_class_ref(g_type_from_name("GstTsmStretch")));
  return g_param_spec_enum("method", "Method",
                           "How audio is stretched; resample lets the pitch follow the speed",
                           g_type_from_name("GstTsmStretchMethod"), 0,
                           static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));
}

}  // namespace

void Settings::set_timeline_of(GstElement* element) const {
  g_object_set(element, "tempo", tempo, "time-map", time_map.empty() ? nullptr : time_map.c_str(), nullptr);
  if (target_fps.numerator == 0) return;
  g_object_set(element, "source-fps", source_fps.numerator, source_fps.denominator, "target-fps",
               target_fps.numerator, target_fps.denominator, nullptr);
}

void Settings::set_up_stretcher(GstElement* stretcher) const {
  set_timeline_of(stretcher);
  g_object_set(stretcher, "method", static_cast<int>(method), "pause-tempo", pause_tempo, "min-pause",
               min_pause, nullptr);
}

Properties<Settings> Settings::describe() {
  Properties<Settings> table;
  const auto add = [&table](GParamSpec* spec, auto member) {
    // A file has one frame rate and one set of codecs, so a conversion keeps the values that it began with.
    spec->flags =
        static_cast<GParamFlags>((spec->flags & ~GST_PARAM_MUTABLE_PLAYING) | GST_PARAM_MUTABLE_READY);
    table.add(spec, member);
  };
  add(frame_rate_spec(
          {"target-fps", "Target frame rate",
           "The frame rate to convert to: target-fps / source-fps multiplies tempo (0/1 = not set)"}),
      &Settings::target_fps);
  add(frame_rate_spec(
          {"source-fps", "Source frame rate", "The input's frame rate (0/1 = that of the video)"}),
      &Settings::source_fps);
  add(double_spec({"tempo", "Tempo", "Speed on a new timeline: 2 is twice as fast"}, min_user_tempo,
                  max_user_tempo, 1),
      &Settings::tempo);
  add(string_spec({"time-map", "Time map",
                   "A text file of key points, input time then output time; tempo applies after the last"}),
      &Settings::time_map);
  add(method_spec(), &Settings::method);
  add(double_spec({"pause-tempo", "Pause tempo", "Multiplies the speed in pauses of the one audio track"},
                  min_user_tempo, max_user_tempo, 1),
      &Settings::pause_tempo);
  add(uint_spec(
          {"min-pause", "Shortest pause", "Milliseconds of each pause that pause-tempo leaves as they are"},
          0, static_cast<unsigned>(Stretcher::longest_min_pause * 1000), 0),
      &Settings::min_pause);
  table.add(
      uint64_spec({"time-saved", "Time saved", "Nanoseconds of playing time that pause-tempo has saved"}, 0,
                  G_MAXUINT64, 0, Access::read_only),
      &Settings::time_saved);
  add(string_spec({"audio-filter", "Audio filter",
                   "Elements for each audio track before it is stretched, such as \"declick ! denoise\""}),
      &Settings::audio_filter);
  add(string_spec(
          {"audio-encoder", "Audio encoder",
           "The encoder for each audio track, such as \"opusenc bitrate=128000\" (NULL = by container)"}),
      &Settings::audio_encoder);
  add(string_spec(
          {"video-filter", "Video filter", "Elements for the retimed raw video; needs video-encoder"}),
      &Settings::video_filter);
  add(string_spec({"video-encoder", "Video encoder", "The video encoder, such as \"x264enc\" (NULL = copy)"}),
      &Settings::video_encoder);
  add(string_spec(
          {"muxer", "Muxer",
           "The muxer, such as \"mp4mux faststart=true\" (NULL = by the downstream caps and the input)"}),
      &Settings::muxer);
  return table;
}

}  // namespace tsm::gst::conformbin
