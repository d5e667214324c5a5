#pragma once

#include <array>
#include <cstdint>

#include "analysis/speech/pause_detector.h"
#include "time_map/frame_map.h"
#include "tsm/stretch_settings.h"

namespace tsm {

/// Makes a frame map that follows the speech from the one that the user asked for, one step of the speech
/// meter at a time. Speech-aware pacing drifts a little from the map asked for and returns to it, so the
/// length stays the same. The pause tempo changes the length.
class SpeechPacer {
 public:
  SpeechPacer(Format format, SpeechAware awareness);

  /// Applies from settled() on.
  void set_pauses(double pause_tempo, double min_pause_seconds) noexcept;
  [[nodiscard]] bool has_work() const noexcept { return awareness_ != SpeechAware::off || pause_tempo_ != 1; }

  [[nodiscard]] FrameMap& map() noexcept { return map_; }
  /// The map is final before this input frame.
  [[nodiscard]] std::int64_t settled() const noexcept { return origin_ + settled_steps_ * step_; }
  /// The most that settled() trails the input.
  [[nodiscard]] int delay() const noexcept { return (steps_ahead + 1) * step_ + meter_.reach(); }
  /// The output frames that the pause tempo has saved before settled().
  [[nodiscard]] double saved_frames() const noexcept { return saved_; }
  /// The lowest tempo that may result when `tempo` is asked for.
  [[nodiscard]] double slowest(double tempo) const noexcept;

  /// The map is a copy of `asked` before the input frame `origin`, and follows the speech from there.
  void start(const FrameMap& asked, std::int64_t origin) noexcept;
  /// Settles as much as the input allows, and lets `asked` forget what is no longer needed.
  void advance(const SampleQueue& input, FrameMap& asked) noexcept;
  /// Settles the rest, and brings the drift back to 0.
  void finish(const SampleQueue& input, const FrameMap& asked) noexcept;

 private:
  struct Step {
    /// What came before the start is unknown, and may have been a word.
    Presence presence = Presence::speech;
    /// The step plays at the tempo to this power: 0 keeps its speed, and 1 is even stretching.
    float exponent = 1;
  };
  // Enough to see a word coming and, at the end, to remove the drift at a tempo near the one asked for.
  static constexpr int steps_ahead = 25;
  static constexpr int remembered_steps = 64;

  [[nodiscard]] const Step& step_at(std::int64_t index) const noexcept;
  [[nodiscard]] std::int64_t next_centre() const noexcept;
  void measure_step(const SampleQueue& input) noexcept;
  [[nodiscard]] bool is_inside_pause(std::int64_t index) const noexcept;
  [[nodiscard]] double drift_after(const Step& step, double tempo) const noexcept;
  void settle(std::int64_t end, double drift, const FrameMap& asked) noexcept;
  void head_for(std::int64_t input_frame, double output_frame) noexcept;

  SpeechAware awareness_;
  double pause_tempo_ = 1;
  int kept_pause_steps_ = 0;
  int step_;
  double max_drift_;
  SpeechMeter meter_;
  PauseDetector pauses_;
  FrameMap map_;
  std::array<Step, remembered_steps> steps_{};
  std::int64_t origin_ = 0;
  std::int64_t measured_steps_ = 0;
  std::int64_t settled_steps_ = 0;
  std::int64_t steps_into_pause_ = 0;
  double drift_ = 0;  // in input frames: settled() plays at the time asked for the frame this much later
  double saved_ = 0;  // in output frames
};

}  // namespace tsm
