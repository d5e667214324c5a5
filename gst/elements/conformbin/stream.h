#pragma once

#include <gst/gst.h>

#include <string_view>

#include "glue/handles.h"
#include "glue/property_specs.h"

// What all parts of conformbin share: the kinds of stream, and the one scale of their timestamps.
namespace tsm::gst::conformbin {

enum class Kind { video, audio, subtitle, other };

/// The timestamp of the film's start, everywhere in the bin. It is not 0, so that there is room before it for
/// decoding times and for an encoder's priming.
inline constexpr GstClockTime film_start = 3600 * GST_SECOND;

/// Empty for caps that name no type.
std::string_view media_type(const GstCaps* caps);
Kind kind_of(const GstCaps* caps);
const char* name_of(Kind kind);

/// 0/1 if the caps have none.
Fraction frame_rate_in(const GstCaps* caps);

Owned<GstCaps> caps_of_event(GstEvent* event);
/// Whether the caps have something in common with those of the description.
bool can_be(const GstCaps* caps, const char* description);

/// Whether the buffer is a header that the caps hold as well.
bool repeats_caps(GstBuffer* buffer, const GstCaps* caps);

/// The only segment in the bin, which begins at film_start.
Owned<GstEvent> film_segment();
/// A timestamp of `segment` on the bin's scale: film_start plus its running time.
GstClockTime film_timestamp(const GstSegment& segment, GstClockTime timestamp);
/// For messages.
double seconds_into_film(GstClockTime timestamp);

inline bool is_valid(GstClockTime time) { return GST_CLOCK_TIME_IS_VALID(time); }
inline Owned<GstBuffer> writable(Owned<GstBuffer> buffer) {
  return own(gst_buffer_make_writable(buffer.release()));
}

}  // namespace tsm::gst::conformbin
