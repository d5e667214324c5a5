#include "retiming/pause_lead.h"

#include "glue/graph.h"
#include "tsm/stretcher.h"

namespace tsm::gst {
namespace {

// The stretcher changes its tempo at most this often.
constexpr Nanoseconds pace_step = 10 * GST_MSECOND;
// The stretcher's map is an estimate for this much of the latest input.
constexpr Nanoseconds undecided_input = 300 * GST_MSECOND;
// An offset between audio and video that viewers begin to notice.
constexpr Nanoseconds visible_offset = 40 * GST_MSECOND;

bool carries_video(const Owned<GstPad>& pad) {
  const auto caps = own(gst_pad_get_current_caps(pad.get()));
  const GstStructure* format = caps ? gst_caps_get_structure(caps.get(), 0) : nullptr;
  // Containers are "video/" too, but have no width.
  return format != nullptr && g_str_has_prefix(gst_structure_get_name(format), "video/") &&
         gst_structure_has_field(format, "width");
}

}  // namespace

void PauseLead::start() {
  link_.join(Whereabouts::of(GST_PAD_PARENT(src_pad_)));
  flush();
  time_saved_ = 0;
  has_looked_for_video_ = false;
}

void PauseLead::flush() {
  link_.flush();
  if (skips_) link_.make_uneven();
  keeps_pauses_ = false;
  counted_until_ = 0;
}

void PauseLead::set_skipping(bool skips) {
  skips_ = skips;
  if (skips) link_.make_uneven();
}

void PauseLead::begin_run() {
  link_.set_ended(false);
  next_frame_.reset();
  counted_ = 0;
  publish();
}

Polyline::Point PauseLead::point_at(InputTime input, OutputTime output) const {
  return {playhead_.input().running_time(input),
          playhead_.instant_rate().to_upstream(playhead_.running_time(output))};
}

void PauseLead::publish_point(InputTime input, OutputTime output) {
  if (is_uneven()) link_.publish({point_at(input, output)});
}

void PauseLead::publish(std::int64_t frames) {
  if (!is_uneven()) return;
  const auto& stretcher = static_cast<const Stretcher&>(renderer_->slot.processor());
  Pump& pump = renderer_->pump;
  const SampleClock clock = renderer_->clock;
  const auto skipped = static_cast<double>(pump.skipped());
  const double sent = stretcher.input_position(skipped + static_cast<double>(pump.taken() + frames));
  if (!next_frame_) {
    next_frame_ = sent;
    pump.note_change_of_speed();
  }
  const std::int64_t decided = pump.next_to_write() - pump.run_start() - clock.frames_in(undecided_input);
  std::vector<Polyline::Point> points;
  while (*next_frame_ <= std::max(static_cast<double>(decided), sent)) {
    const OutputTime output =
        renderer_->time_of(std::llround(stretcher.output_position(*next_frame_) - skipped));
    points.push_back(point_at(cursor_.time_of(pump.run_start() + std::llround(*next_frame_)), output));
    *next_frame_ += static_cast<double>(clock.frames_in(pace_step));
  }
  if (!points.empty()) link_.publish(points);
  count(stretcher.saved_frames());

  const bool must_keep = playhead_.input().runs_backward() ? link_.leads_video() : link_.video_is_ahead();
  if (std::exchange(keeps_pauses_, must_keep) != must_keep) renderer_->slot.adjust();
}

void PauseLead::count(double saved_frames) {
  const Nanoseconds saved = std::llround(saved_frames * GST_SECOND / renderer_->info.rate);
  const Nanoseconds gain = saved - std::exchange(counted_, saved);
  const Nanoseconds reached =
      playhead_.input().running_time(cursor_.time_of(renderer_->pump.next_to_write()));
  if (reached < counted_until_) return;
  counted_until_ = reached;
  time_saved_ += gain;
  if (std::abs(time_saved_) > visible_offset && !std::exchange(has_looked_for_video_, true))
    warn_of_video_left_behind();
}

void PauseLead::warn_of_video_left_behind() const {
  if (link_.leads_video()) return;
  GstElement* element = GST_PAD_PARENT(src_pad_);
  // Video that is made of this audio, such as a spectrum, is in sync with it.
  const Pads own_pads = pads_downstream(src_pad_);
  for (const auto& last_pad : pads_before_sinks(pipeline_of(element).get())) {
    const auto sink_pad = own(gst_pad_get_peer(last_pad.get()));
    if (!sink_pad) continue;
    for (const auto& pad : pads_upstream(sink_pad.get())) {
      if (!carries_video(pad) || contains(own_pads, pad.get())) continue;
      GST_ELEMENT_WARNING(
          element, LIBRARY, SETTINGS,
          ("pause-tempo takes the audio out of sync with the video. Put retime in the video branch, or "
           "in playbin's video-filter"),
          (nullptr));
      return;
    }
  }
}

}  // namespace tsm::gst
