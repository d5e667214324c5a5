#pragma once

#include <optional>

#include "audio/decision.h"
#include "audio/sample_clock.h"
#include "timeline/segment.h"

namespace tsm::gst {

/// Where the input has got to in its segment. Frames are numbered from the start of the current span of
/// unbroken audio.
class InputCursor {
 public:
  /// The frames of a buffer that are to be played, and the time of the first.
  struct Part {
    std::int64_t first;
    std::int64_t last;
    InputTime time;
    /// It does not join on to the audio before it.
    bool jumps;
  };

  /// With `clips`, audio outside the segment is left out.
  explicit InputCursor(bool clips) : clips_(clips) {}

  void set_clock(SampleClock clock) { clock_ = clock; }
  void flush();
  void start_segment(bool has_timestamps);
  /// Ends Phase::empty_segment without any input.
  void fix_segment() { phase_ = std::max(phase_, Phase::at_rest); }
  void pass_gap(InputTime end);
  /// Nothing if no frame of the buffer is to be played.
  std::optional<Part> locate(GstClockTime timestamp, std::int64_t frames, const InputSegment& segment);
  void start_audio(InputTime time);
  void reach_frame(std::int64_t frame) { reached_ = time_of(frame); }
  void end_audio() { phase_ = Phase::at_rest; }

  [[nodiscard]] Phase phase() const { return phase_; }
  [[nodiscard]] bool is_running() const { return phase_ == Phase::running; }
  [[nodiscard]] InputTime reached() const { return reached_; }
  [[nodiscard]] InputTime time_of(std::int64_t frame) const {
    return audio_start_ + clock_.duration_of(frame);
  }
  [[nodiscard]] std::int64_t frame_at(InputTime time) const { return clock_.frames_in(time - audio_start_); }

 private:
  bool clips_;
  SampleClock clock_;
  Phase phase_ = Phase::at_rest;
  /// The next buffer may join on to the last. Otherwise it starts at its own timestamp.
  bool follows_audio_ = false;
  bool has_timestamps_ = true;
  InputTime reached_;
  InputTime audio_start_;
};

}  // namespace tsm::gst
