#include "elements/conformbin/conversion.h"

#include <algorithm>

#include "elements/conformbin/branches.h"
#include "elements/conformbin/labels.h"

namespace tsm::gst::conformbin {

Conversion::Conversion(GstElement* bin, GstPad* src_pad, Settings settings)
    : context_(bin, std::move(settings)), src_pad_(src_pad) {}

bool Conversion::start(GstElement* parsebin) {
  return context_.guard([&] {
    const Settings& settings = context_.settings;
    if (parsebin == nullptr) context_.report_missing("parsebin");
    if (!settings.video_filter.empty() && settings.video_encoder.empty())
      throw Failure(GST_LIBRARY_ERROR_SETTINGS,
                    "video-filter needs a video-encoder, as the video is otherwise copied");
    if (settings.source_fps.numerator != 0 && settings.target_fps.numerator == 0)
      context_.warn("source-fps has no effect without target-fps");
    demuxer_.emplace(context_, parsebin, [this] { plan(); });
  });
}

void Conversion::remove_elements() {
  demuxer_.reset();
  gst_ghost_pad_set_target(GST_GHOST_PAD_CAST(src_pad_), nullptr);
  context_.remove_elements();
}

GstClockTime Conversion::duration() const {
  std::unique_lock lock(query_mutex_);
  const auto pad = query_pad_ ? share(query_pad_.get()) : nullptr;
  lock.unlock();
  gint64 duration = -1;
  if (pad && gst_pad_peer_query_duration(pad.get(), GST_FORMAT_TIME, &duration) == FALSE) duration = -1;
  return static_cast<GstClockTime>(duration);
}

std::uint64_t Conversion::time_saved() const {
  const std::lock_guard lock(query_mutex_);
  guint64 saved = 0;
  if (stretcher_) g_object_get(stretcher_.get(), "time-saved", &saved, nullptr);
  return saved;
}

void Conversion::plan() {
  Demuxer& demuxer = demuxer_.value();
  find_source_rate();
  Muxer& muxer = muxer_.emplace(context_, src_pad_, demuxer.container(), demuxer.caps());
  muxer.set_tags(film_tags(context_, demuxer.tags(), muxer.container()));

  std::vector<Input*> inputs = demuxer.inputs();
  std::ranges::stable_sort(inputs, {}, &Input::kind);
  for (Input* input : inputs) build_branch(*input);
  std::erase_if(inputs, [](const Input* input) { return input->is_left_out(); });
  if (inputs.empty() || inputs.front()->kind() == Kind::subtitle)
    throw Failure(GST_STREAM_ERROR_FAILED, "The input has no audio or video that can be converted");
  if (context_.settings.skips_pauses()) choose_leader(inputs);

  const GstClockTime origin = find_origin(inputs);
  const guint group = gst_util_group_id_next();
  // The first branch takes the chapters through its retime or tsmstretch.
  auto chapters = film_chapters(context_, demuxer.chapters(), origin, muxer.container());
  for (Input* input : inputs) input->start(origin, group, std::exchange(chapters, nullptr));
  const std::lock_guard lock(query_mutex_);
  query_pad_ = share(muxer.first_output().sink_pad());
}

void Conversion::find_source_rate() {
  Settings& settings = context_.settings;
  if (settings.target_fps.numerator == 0 || settings.source_fps.numerator != 0) return;
  for (const Input* input : demuxer_.value().inputs()) {
    if (input->kind() != Kind::video) continue;
    const auto [rate, steady] = input->frame_rate();
    if (rate.numerator == 0) continue;
    if (!steady) {
      context_.warn(print(
          "The frames of %s are unevenly spaced. Converting from %d/%d fps; set source-fps for another rate",
          input->name().c_str(), rate.numerator, rate.denominator));
    }
    settings.source_fps = rate;
    return;
  }
  throw Failure(GST_LIBRARY_ERROR_SETTINGS,
                "The input has no video with a frame rate to convert from: set source-fps");
}

void Conversion::build_branch(Input& input) {
  const bool is_empty = input.is_over() && !input.has_buffers() && input.kind() != Kind::subtitle;
  if (input.kind() == Kind::other) {
    input.leave_out("it is not video, audio or subtitles");
  } else if (is_empty || gst_caps_is_fixed(input.caps()) == FALSE) {
    input.leave_out("it has no data at the start of the film");
  } else if (input.kind() == Kind::video) {
    build_video_branch(context_, input, muxer_.value());
  } else if (input.kind() == Kind::audio) {
    GstElement* stretcher = build_audio_branch(context_, input, muxer_.value());
    const std::lock_guard lock(query_mutex_);
    if (stretcher != nullptr) stretcher_ = share(stretcher);
  } else {
    build_subtitle_branch(context_, input, muxer_.value());
  }
}

void Conversion::choose_leader(const std::vector<Input*>& inputs) {
  const auto tracks = std::ranges::count(inputs, Kind::audio, &Input::kind);
  if (tracks != 1) {
    throw Failure(
        GST_LIBRARY_ERROR_SETTINGS,
        print("pause-tempo needs exactly one audio track to find the pauses in, and the input has %d",
              static_cast<int>(tracks)));
  }
  context_.backlog.set_leader((*std::ranges::find(inputs, Kind::audio, &Input::kind))->lane());
}

GstClockTime Conversion::find_origin(const std::vector<Input*>& inputs) const {
  GstClockTime played = GST_CLOCK_TIME_NONE;
  GstClockTime copied = GST_CLOCK_TIME_NONE;
  for (const Input* input : inputs) {
    played = std::min(played, input->earliest_played());
    if (input->is_copied()) copied = std::min(copied, input->earliest());
  }
  if (!is_valid(played)) return film_start;
  // Later frames are decoded from the hidden ones, and no muxer can hide them again.
  if (copied < played - GST_MSECOND && demuxer_.value().container().family == Family::mp4) {
    context_.warn(print(
        "Showing %.3f s of video that an edit list hid at the start. With a video-encoder it stays hidden",
        static_cast<double>(played - copied) / GST_SECOND));
  }
  return std::min(played, copied);
}

}  // namespace tsm::gst::conformbin
