#pragma once

#include <array>
#include <cstdint>

#include "analysis/speech/pause_detector.h"
#include "time_map/frame_map.h"
#include "tsm/stretch_settings.h"

namespace tsm {

/// Bends the frame map that the user asked for according to what is being said, one step of the speech meter
/// at a time. Speech-aware pacing borrows time and pays it back; pause tempo keeps what it saves.
class SpeechPacer {
 public:
  SpeechPacer(Format format, SpeechAware awareness, double pause_tempo);

  [[nodiscard]] FrameMap& map() noexcept { return map_; }
  /// The map is final before this input frame.
  [[nodiscard]] std::int64_t settled() const noexcept { return settled_steps_ * step_; }
  /// The most that settled() trails the input.
  [[nodiscard]] int delay() const noexcept { return (steps_ahead + 1) * step_ + meter_.reach(); }
  /// The lowest tempo that it may make of the one asked for.
  [[nodiscard]] double slowest(double tempo) const noexcept;

  void reset(const FrameMap& asked) noexcept;
  /// Settles as much as the input allows, and lets `asked` forget what is no longer needed.
  void advance(const SampleQueue& input, FrameMap& asked) noexcept;
  /// Settles the rest, and pays back all that was borrowed.
  void finish(const SampleQueue& input, const FrameMap& asked) noexcept;

 private:
  struct Step {
    Presence presence = Presence::quiet;
    /// How much of the change of tempo falls on it: 0 is none, and 1 its even share.
    float give = 1;
  };
  // Enough to see a word coming and, at the end, to pay back the loan at a tempo near the one asked for.
  static constexpr int steps_ahead = 25;
  static constexpr int remembered_steps = 64;

  [[nodiscard]] const Step& step_at(std::int64_t index) const noexcept;
  void measure_step(const SampleQueue& input) noexcept;
  [[nodiscard]] bool is_inside_pause(std::int64_t index) const noexcept;
  [[nodiscard]] double borrowed_after(const Step& step, double tempo) const noexcept;
  void settle(std::int64_t end, double borrowed, const FrameMap& asked) noexcept;
  void head_for(std::int64_t input_frame, double output_frame) noexcept;

  SpeechAware awareness_;
  double pause_tempo_;
  int step_;
  double most_borrowed_;
  SpeechMeter meter_;
  PauseDetector pauses_;
  FrameMap map_;
  std::array<Step, remembered_steps> steps_{};
  std::int64_t measured_steps_ = 0;
  std::int64_t settled_steps_ = 0;
  double borrowed_ = 0;  // input frames: settled() plays when the frame this much later was asked for
  double saved_ = 0;     // output frames
};

}  // namespace tsm
