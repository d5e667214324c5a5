#include "elements/conformbin/stream.h"

#include <algorithm>
#include <array>

namespace tsm::gst::conformbin {

std::string_view media_type(const GstCaps* caps) {
  if (caps == nullptr || gst_caps_get_size(caps) == 0) return {};
  return gst_structure_get_name(gst_caps_get_structure(caps, 0));
}

Kind kind_of(const GstCaps* caps) {
  constexpr std::array subtitle_types{"text/",
                                      "subpicture/",
                                      "subtitle/",
                                      "closedcaption/",
                                      "application/x-ssa",
                                      "application/x-ass",
                                      "application/x-usf",
                                      "application/x-subtitle",
                                      "application/x-teletext",
                                      "application/ttml"};
  const std::string_view type = media_type(caps);
  if (type.starts_with("video/") || type.starts_with("image/")) return Kind::video;
  if (type.starts_with("audio/")) return Kind::audio;
  const auto matches = [type](const char* prefix) { return type.starts_with(prefix); };
  return std::ranges::any_of(subtitle_types, matches) ? Kind::subtitle : Kind::other;
}

const char* name_of(Kind kind) {
  constexpr std::array names{"video", "audio", "subtitle", "data"};
  return names.at(static_cast<std::size_t>(kind));
}

Fraction frame_rate_in(const GstCaps* caps) {
  Fraction rate;
  gst_structure_get_fraction(gst_caps_get_structure(caps, 0), "framerate", &rate.numerator,
                             &rate.denominator);
  return rate;
}

Owned<GstCaps> caps_of_event(GstEvent* event) {
  GstCaps* caps = nullptr;
  gst_event_parse_caps(event, &caps);
  return own(gst_caps_copy(caps));
}

bool can_be(const GstCaps* caps, const char* description) {
  return gst_caps_can_intersect(caps, own(gst_caps_from_string(description)).get()) != FALSE;
}

bool repeats_caps(GstBuffer* buffer, const GstCaps* caps) {
  return GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_HEADER) &&
         gst_structure_has_field(gst_caps_get_structure(caps, 0), "streamheader") != FALSE;
}

Owned<GstEvent> film_segment() {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.start = segment.position = film_start;
  return own(gst_event_new_segment(&segment));
}

GstClockTime film_timestamp(const GstSegment& segment, GstClockTime timestamp) {
  guint64 running_time = 0;
  const int sign = gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, timestamp, &running_time);
  if (sign == 0) return GST_CLOCK_TIME_NONE;
  return sign > 0 ? film_start + running_time : film_start - std::min(running_time, film_start);
}

double seconds_into_film(GstClockTime timestamp) {
  return static_cast<double>(GST_CLOCK_DIFF(film_start, timestamp)) / GST_SECOND;
}

}  // namespace tsm::gst::conformbin
