#include "audio/input_cursor.h"

#include <algorithm>

namespace tsm::gst {
namespace {

// Containers round timestamps and live sources jitter. Audio sinks and encoders allow the same.
constexpr Nanoseconds jitter_tolerance = 40 * GST_MSECOND;
// Matroska's time unit. Audio that passes the segment's stop by less is the stream's true end.
constexpr Nanoseconds stop_tolerance = GST_MSECOND;

}  // namespace

void InputCursor::flush() {
  state_ = State::no_segment;
  reached_ = 0;
}

void InputCursor::start_segment(bool has_timestamps) {
  state_ = State::empty_segment;
  has_timestamps_ = has_timestamps;
  reached_ = 0;
}

void InputCursor::fix_segment() {
  if (is(State::empty_segment)) state_ = State::silent;
}

void InputCursor::pass_gap(Nanoseconds end) {
  state_ = State::silent;
  reached_ = std::max(reached_, end);
}

std::optional<InputCursor::Part> InputCursor::locate(GstClockTime timestamp, std::int64_t frames,
                                                     const Playhead& playhead, bool clips) {
  const Nanoseconds duration = clock_.duration_of(frames);
  const bool is_stamped = has_timestamps_ && GST_CLOCK_TIME_IS_VALID(timestamp);
  const Nanoseconds stamped = is_stamped ? playhead.elapsed_at(timestamp, duration) : reached_;
  const bool follows_audio = is(State::sounding) || is(State::drained);
  const bool jumps = follows_audio && std::abs(stamped - reached_) >= jitter_tolerance;
  Part part{0, frames, follows_audio && !jumps ? reached_ : stamped, jumps};
  if (!clips) return part;

  part.first = clock_.frames_in(-part.elapsed);
  const auto length = playhead.length();
  if (length && stamped + duration > *length + stop_tolerance)
    part.last = clock_.frames_in(*length - stamped);
  if (part.first >= part.last) {
    if (part.elapsed < 0 && !follows_audio) reached_ = part.elapsed + duration;
    return std::nullopt;
  }
  part.elapsed = std::max<Nanoseconds>(part.elapsed, 0);
  return part;
}

void InputCursor::start_audio(Nanoseconds elapsed) {
  state_ = State::sounding;
  audio_start_ = elapsed;
}

}  // namespace tsm::gst
