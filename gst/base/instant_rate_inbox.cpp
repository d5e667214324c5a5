#include "base/instant_rate_inbox.h"

#include <cmath>

namespace tsm::gst {
namespace {

// Marks a change that an element has taken on, so that one further upstream leaves it alone.
constexpr const char* applied_field = "tsm-applied";

bool has_live_source(GstPad* sink_pad) {
  const auto query = own(gst_query_new_latency());
  gboolean live = FALSE;
  if (gst_pad_peer_query(sink_pad, query.get()))
    gst_query_parse_latency(query.get(), &live, nullptr, nullptr);
  return live;
}

}  // namespace

bool is_instant_seek(GstEvent* event) {
  if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK) return false;
  auto flags = GST_SEEK_FLAG_NONE;
  gst_event_parse_seek(event, nullptr, nullptr, &flags, nullptr, nullptr, nullptr, nullptr);
  return (flags & GST_SEEK_FLAG_INSTANT_RATE_CHANGE) != 0;
}

bool InstantRateInbox::seek(Owned<GstEvent> event) {
  if (has_live_source(sink_pad_)) return false;
  const auto segment_event = own(gst_pad_get_sticky_event(sink_pad_, GST_EVENT_SEGMENT, 0));
  if (!segment_event) return false;
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(segment_event.get(), &segment);
  gdouble rate = 1;
  gst_event_parse_seek(event.get(), &rate, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr);
  if (rate / segment->rate <= 0) return false;

  GstEvent* change = gst_event_new_instant_rate_change(rate / segment->rate, segment->flags);
  gst_event_set_seqnum(change, gst_event_get_seqnum(event.get()));
  return gst_pad_push_event(src_pad_, change);
}

Owned<GstEvent> InstantRateInbox::receive(Owned<GstEvent> event) {
  if (gst_structure_has_field(gst_event_get_structure(event.get()), applied_field)) return event;
  gdouble multiplier = 1;
  GstClockTime running_time = 0;
  GstClockTime upstream_time = 0;
  gst_event_parse_instant_rate_sync_time(event.get(), &multiplier, &running_time, &upstream_time);
  {
    const std::lock_guard lock(mutex_);
    change_ = {std::abs(multiplier), signed_time(running_time), signed_time(upstream_time)};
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
  return change_;
}

}  // namespace tsm::gst
