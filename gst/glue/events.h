#pragma once

#include <gst/gst.h>

#include <optional>

#include "glue/handles.h"

// Reading and replacing events.
namespace tsm::gst {

/// GStreamer's macros for this mix two kinds of enum, which C++20 deprecates.
inline bool event_is(GstEventTypeFlags flag, GstEvent* event) {
  return (gst_event_type_get_flags(GST_EVENT_TYPE(event)) & flag) != 0;
}

/// Gives `event` the sequence number and running-time offset of `original`.
inline Owned<GstEvent> in_place_of(GstEvent* original, GstEvent* event) {
  gst_event_set_seqnum(event, gst_event_get_seqnum(original));
  gst_event_set_running_time_offset(event, gst_event_get_running_time_offset(original));
  return own(event);
}

inline Owned<GstEvent> segment_event(const GstSegment& segment) {
  return own(gst_event_new_segment(&segment));
}

inline Owned<GstEvent> moved_gap(GstEvent* original, GstClockTime timestamp, GstClockTime duration) {
  auto flags = GstGapFlags{};
  gst_event_parse_gap_flags(original, &flags);
  GstEvent* gap = gst_event_new_gap(timestamp, duration);
  gst_event_set_gap_flags(gap, flags);
  return in_place_of(original, gap);
}

/// `move` converts the event's position, if that is a time.
template <class Move>
Owned<GstEvent> moved_segment_done(Owned<GstEvent> event, Move move) {
  GstFormat format = GST_FORMAT_UNDEFINED;
  gint64 position = -1;
  gst_event_parse_segment_done(event.get(), &format, &position);
  if (format != GST_FORMAT_TIME) return event;
  return in_place_of(event.get(), gst_event_new_segment_done(format, move(position)));
}

/// Adds a field by which another part of the plugin recognises the event.
inline Owned<GstEvent> with_mark(Owned<GstEvent> event, const char* mark) {
  event.reset(gst_event_make_writable(event.release()));
  gst_structure_set(gst_event_writable_structure(event.get()), mark, G_TYPE_BOOLEAN, TRUE, nullptr);
  return event;
}

inline bool has_mark(GstEvent* event, const char* mark) {
  return gst_structure_has_field(gst_event_get_structure(event), mark);
}

inline GstSegment segment_in(GstEvent* event) {
  GstSegment segment;
  gst_event_copy_segment(event, &segment);
  return segment;
}

/// The pad's current segment, if it has one in time format.
inline std::optional<GstSegment> segment_on(GstPad* pad) {
  const auto event = own(gst_pad_get_sticky_event(pad, GST_EVENT_SEGMENT, 0));
  if (!event || segment_in(event.get()).format != GST_FORMAT_TIME) return std::nullopt;
  return segment_in(event.get());
}

inline bool resets_time(GstEvent* flush_stop) {
  gboolean resets = TRUE;
  gst_event_parse_flush_stop(flush_stop, &resets);
  return resets;
}

struct Seek {
  explicit Seek(GstEvent* event) {
    gst_event_parse_seek(event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
  }
  [[nodiscard]] bool is_instant() const { return (flags & GST_SEEK_FLAG_INSTANT_RATE_CHANGE) != 0; }

  gdouble rate{};
  GstFormat format{};
  GstSeekFlags flags{};
  GstSeekType start_type{}, stop_type{};
  gint64 start{}, stop{};
};

}  // namespace tsm::gst
