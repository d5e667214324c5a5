#include "audio/instant_rate_inbox.h"

#include <cmath>

#include "glue/log.h"
#include "player/rate_relay.h"
#include "player/survey.h"

namespace tsm::gst {
namespace {

// Marks a change that an element has taken on, so that one further upstream leaves it alone.
constexpr const char* applied_field = "tsm-applied";
// A flushing seek returns before its segment has come through the queues upstream.
constexpr int most_milliseconds_for_a_segment = 250;

}  // namespace

bool is_instant_seek(GstEvent* event) {
  if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK) return false;
  auto flags = GST_SEEK_FLAG_NONE;
  gst_event_parse_seek(event, nullptr, nullptr, &flags, nullptr, nullptr, nullptr, nullptr);
  return (flags & GST_SEEK_FLAG_INSTANT_RATE_CHANGE) != 0;
}

std::optional<double> InstantRateInbox::segment_rate() const {
  for (int waited = 0; waited < most_milliseconds_for_a_segment && gst_pad_is_active(sink_pad_); ++waited) {
    if (const auto event = own(gst_pad_get_sticky_event(sink_pad_, GST_EVENT_SEGMENT, 0))) {
      const GstSegment* segment = nullptr;
      gst_event_parse_segment(event.get(), &segment);
      return segment->rate;
    }
    g_usleep(1000);
  }
  return std::nullopt;
}

bool InstantRateInbox::seek(Owned<GstEvent> event) {
  const auto refuse = [&]([[maybe_unused]] const char* reason) {
    GST_CAT_INFO_OBJECT(rate_log(), element_, "refusing an instant rate change: %s", reason);
    return false;
  };
  const guint32 seqnum = gst_event_get_seqnum(event.get());
  // A bin sends a seek through each of its sinks.
  if (RateRelay::of(element_)->has_change(seqnum)) return true;
  if (has_live_source(sink_pad_)) return refuse("the source is live");
  const auto pipeline = pipeline_of(element_);
  if (has_adaptive_demuxer(pipeline.get()) && has_other_sinks(pipeline.get(), src_pad_)) {
    GST_CAT_INFO_OBJECT(rate_log(), element_,
                        "leaving an instant rate change to the demuxer: it is adaptive, guessed from its "
                        "class, and must choose the picture's bit rate for the speed");
    return gst_pad_push_event(sink_pad_, event.release());
  }

  gdouble rate = 1;
  auto flags = GST_SEEK_FLAG_NONE;
  gst_event_parse_seek(event.get(), &rate, nullptr, &flags, nullptr, nullptr, nullptr, nullptr);
  const auto current_rate = segment_rate();
  if (!current_rate) return refuse("there is no segment yet");
  if (rate / *current_rate <= 0) return refuse("it changes the direction");

  // Seeks and segments have the same values for trick modes.
  GstEvent* change = gst_event_new_instant_rate_change(
      rate / *current_rate,
      static_cast<GstSegmentFlags>(static_cast<int>(flags) & GST_SEGMENT_INSTANT_FLAGS));
  gst_event_set_seqnum(change, seqnum);
  note_request(change);
  GST_CAT_DEBUG_OBJECT(rate_log(), element_, "answering a seek with %" GST_PTR_FORMAT, change);
  return gst_pad_push_event(src_pad_, change) || refuse("the last sound has passed, or the sink is flushing");
}

void InstantRateInbox::note_request(GstEvent* event) {
  const guint32 seqnum = gst_event_get_seqnum(event);
  const std::lock_guard lock(mutex_);
  if (request_seqnum_ != GST_SEQNUM_INVALID && gst_util_seqnum_compare(seqnum, request_seqnum_) <= 0) return;
  request_seqnum_ = seqnum;
  gst_event_parse_instant_rate_change(event, nullptr, &requested_trick_modes_);
}

Owned<GstEvent> InstantRateInbox::receive(Owned<GstEvent> event) {
  if (gst_structure_has_field(gst_event_get_structure(event.get()), applied_field)) return event;
  gdouble multiplier = 1;
  GstClockTime running_time = 0;
  GstClockTime upstream_time = 0;
  gst_event_parse_instant_rate_sync_time(event.get(), &multiplier, &running_time, &upstream_time);
  GST_CAT_DEBUG_OBJECT(rate_log(), element_,
                       "the sinks play %g times as fast from %.1f ms, upstream's %.1f ms", multiplier,
                       in_milliseconds(running_time), in_milliseconds(upstream_time));
  {
    const std::lock_guard lock(mutex_);
    change_ = {std::abs(multiplier), signed_time(running_time), signed_time(upstream_time)};
    change_seqnum_ = gst_event_get_seqnum(event.get());
    has_change_ = true;
  }
  event.reset(gst_event_make_writable(event.release()));
  gst_structure_set(gst_event_writable_structure(event.get()), applied_field, G_TYPE_BOOLEAN, TRUE, nullptr);
  return event;
}

std::optional<InstantRate> InstantRateInbox::take(Nanoseconds running_time) {
  const std::lock_guard lock(mutex_);
  if (!has_change_ || running_time < change_.running_time) return std::nullopt;
  has_change_ = false;
  if (request_seqnum_ == change_seqnum_) change_.trick_modes = requested_trick_modes_;
  return change_;
}

}  // namespace tsm::gst
