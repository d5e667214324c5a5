#include "audio/input_cursor.h"

namespace tsm::gst {
namespace {

// Containers round timestamps and live sources jitter. Audio sinks and encoders allow the same.
constexpr Nanoseconds jitter_tolerance = 40 * GST_MSECOND;
// Matroska's time unit. Audio that passes the segment's stop by less is the stream's true end.
constexpr Nanoseconds stop_tolerance = GST_MSECOND;

}  // namespace

void InputCursor::flush() {
  reached_ = {};
  pass_gap({});
}

void InputCursor::start_segment(bool has_timestamps) {
  flush();
  phase_ = Phase::empty_segment;
  has_timestamps_ = has_timestamps;
}

void InputCursor::pass_gap(InputTime end) {
  phase_ = Phase::at_rest;
  follows_audio_ = false;
  reached_ = std::max(reached_, end);
}

std::optional<InputCursor::Part> InputCursor::locate(GstClockTime timestamp, std::int64_t frames,
                                                     const InputSegment& segment) {
  const Nanoseconds duration = clock_.duration_of(frames);
  const bool is_stamped = has_timestamps_ && GST_CLOCK_TIME_IS_VALID(timestamp);
  const InputTime stamped = is_stamped ? segment.time_at(signed_time(timestamp), duration) : reached_;
  const bool jumps = follows_audio_ && std::abs(stamped - reached_) >= jitter_tolerance;
  Part part{0, frames, follows_audio_ && !jumps ? reached_ : stamped, jumps};
  if (!clips_) return part;

  part.first = clock_.frames_in(-part.time.ns);
  const auto end = segment.end();
  if (end && stamped + duration > *end + stop_tolerance) part.last = clock_.frames_in(*end - stamped);
  if (part.first >= part.last) {
    if (part.time.ns < 0 && !follows_audio_) reached_ = part.time + duration;
    return std::nullopt;
  }
  part.time = std::max(part.time, {});
  return part;
}

void InputCursor::start_audio(InputTime time) {
  phase_ = Phase::running;
  follows_audio_ = true;
  audio_start_ = time;
}

}  // namespace tsm::gst
