#include "player/paused_seek.h"

#include "glue/events.h"
#include "glue/log.h"
#include "player/sinks.h"

namespace tsm::gst {
namespace {

// More than fit into the queues before a sink.
constexpr std::size_t most_segments = 256;
// For a preroll that is under way, perhaps after the seek for the change before.
constexpr GstClockTime longest_preroll = 5 * GST_SECOND;

bool is_meant_to_be_paused(GstElement* pipeline) {
  const ObjectLock lock(pipeline);
  return GST_STATE_TARGET(pipeline) == GST_STATE_PAUSED;
}

bool has_prerolled(GstElement* pipeline, GstClockTime patience) {
  return is_meant_to_be_paused(pipeline) &&
         gst_element_get_state(pipeline, nullptr, nullptr, patience) == GST_STATE_CHANGE_SUCCESS;
}

bool can_seek(GstPad* sink_pad) {
  const auto query = own(gst_query_new_seeking(GST_FORMAT_TIME));
  gboolean seekable = FALSE;
  if (gst_pad_peer_query(sink_pad, query.get())) {
    gst_query_parse_seeking(query.get(), nullptr, &seekable, nullptr, nullptr);
  }
  return seekable;
}

// The other end of the segment, its trick modes and a loop stay as they are.
GstEvent* seek_within(const GstSegment& segment, double rate, GstClockTime target) {
  const auto flags = static_cast<GstSeekFlags>(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE |
                                               (static_cast<int>(segment.flags) & ~GST_SEGMENT_FLAG_RESET));
  const auto at = static_cast<gint64>(target);
  return rate > 0
             ? gst_event_new_seek(rate, GST_FORMAT_TIME, flags, GST_SEEK_TYPE_SET, at, GST_SEEK_TYPE_NONE, -1)
             : gst_event_new_seek(rate, GST_FORMAT_TIME, flags, GST_SEEK_TYPE_NONE, -1, GST_SEEK_TYPE_SET,
                                  at);
}

// The pipeline may send the seek through any of its sinks.
bool all_sinks_follow(const Pads& src_pads, GstElement* pipeline) {
  Pads others = pads_before_sinks(pipeline);
  for (const auto& src_pad : src_pads) {
    const Sinks sinks(src_pad.get());
    if (sinks.form_one_line() && sink_keeps_time(sinks.pads()[0].get())) std::erase(others, sinks.pads()[0]);
  }
  return others.empty();
}

}  // namespace

void PausedSeek::note_segment(const GstSegment& segment, const Timeline& timeline) {
  const std::lock_guard lock(mutex_);
  if (sent_.size() == most_segments) sent_.pop_back();
  sent_.push_front({segment.start, segment.time, timeline});
}

void PausedSeek::forget_segments() {
  const std::lock_guard lock(mutex_);
  sent_.clear();
}

void PausedSeek::request() {
  if (!is_meant_to_be_paused(pipeline_of(element_).get()) || is_requested_.exchange(true)) return;
  // The call keeps the element alive, and with it this object.
  call_later(element_, [this] {
    const auto pipeline = pipeline_of(element_);
    const bool prerolled = has_prerolled(pipeline.get(), longest_preroll);
    is_requested_ = false;
    if (!prerolled) return;
    // With this lock the application's own seeks and state changes come wholly before or after.
    GST_STATE_LOCK(pipeline.get());
    if (has_prerolled(pipeline.get(), 0)) {
      seek(pipeline.get());
    } else {
      request();
    }
    GST_STATE_UNLOCK(pipeline.get());
  });
}

// Nothing if the sink's segment is not one of this element's, as behind a mixer.
std::optional<Timeline> PausedSeek::timeline_at(GstPad* pad) const {
  const auto segment = segment_on(pad);
  if (!segment) return std::nullopt;
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find_if(sent_, [&](const SentSegment& sent) {
    return sent.start == segment->start && sent.time == segment->time;
  });
  return found != sent_.end() ? std::optional(found->timeline) : std::nullopt;
}

void PausedSeek::seek(GstElement* pipeline) {
  const Timeline wanted = schedule_.newest();
  const Sinks sinks(src_pad_);
  const auto input = segment_on(sink_pad_);
  if (sinks.pads().size() != 1 || !input) return;
  GstPad* pad = sinks.pads().front().get();
  const auto shown = timeline_at(pad);
  if (!shown || *shown == wanted || has_flag(pad, GST_PAD_FLAG_EOS)) return;

  const auto sink = sink_after(pad);
  gint64 position = -1;
  const guint32 seqnum = gst_util_seqnum_next();
  if (!all_sinks_follow(schedule_.expect_seek(seqnum, wanted), pipeline) || !can_seek(sink_pad_) || !sink ||
      !gst_element_query_position(sink.get(), GST_FORMAT_TIME, &position) || position < 0) {
    GST_CAT_DEBUG_OBJECT(rate_log(), element_, "cannot seek: the position moves once the pipeline plays");
    return;
  }
  const double rate = input->rate * input->applied_rate * multiplier_();
  const GstClockTime target = position == 0 ? 0 : wanted.output_time(shown->input_time(position));
  GST_CAT_INFO_OBJECT(rate_log(), element_,
                      "paused: seeking from %.1f to %.1f ms, the same place on the new timeline",
                      in_milliseconds(position), in_milliseconds(target));
  GstEvent* event = seek_within(*input, rate, target);
  gst_event_set_seqnum(event, seqnum);
  gst_element_send_event(pipeline, event);
}

}  // namespace tsm::gst
