#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>

#include "audio/sample_clock.h"
#include "timeline/playhead.h"

namespace tsm::gst {

/// Where the input has got to in its segment, and in what state it is. Times are the playhead's `elapsed`.
///
/// A sound is a stretch of unbroken input. Its frames are numbered from 0.
class InputCursor {
 public:
  enum class State {
    /// Since the start or a flush.
    no_segment,
    /// Nothing has been placed in the segment, so it can still be sent again with other times.
    empty_segment,
    /// After a gap. The next sound starts at its timestamp.
    silent,
    /// The processor holds part of a sound.
    sounding,
    /// All audio has come out, and the next may join on to it.
    drained,
  };

  /// The frames of a buffer that are to be played.
  struct Part {
    std::int64_t first;
    std::int64_t last;
    Nanoseconds elapsed;
    /// It does not join on to the audio before it.
    bool jumps;
  };

  void set_clock(SampleClock clock) { clock_ = clock; }
  void flush();
  void start_segment(bool has_timestamps);
  /// Ends the state `empty_segment` without any input.
  void fix_segment();
  void pass_gap(Nanoseconds end);
  /// Nothing if all of the buffer lies outside a segment that `clips`.
  std::optional<Part> locate(GstClockTime timestamp, std::int64_t frames, const Playhead& playhead,
                             bool clips);
  void start_audio(Nanoseconds elapsed);
  void reach_frame(std::int64_t frame) { reached_ = elapsed_at(frame); }
  void end_audio() { state_ = State::drained; }

  [[nodiscard]] bool is(State state) const { return state_ == state; }
  [[nodiscard]] Nanoseconds reached() const { return reached_; }
  [[nodiscard]] Nanoseconds elapsed_at(std::int64_t frame) const {
    return audio_start_ + clock_.duration_of(frame);
  }
  [[nodiscard]] std::int64_t frame_at(Nanoseconds elapsed) const {
    return clock_.frames_in(elapsed - audio_start_);
  }

 private:
  SampleClock clock_;
  State state_ = State::no_segment;
  bool has_timestamps_ = true;
  Nanoseconds reached_ = 0;
  Nanoseconds audio_start_ = 0;
};

}  // namespace tsm::gst
