#pragma once

#include <random>

#include "stretch/auto/audio_classifier.h"
#include "stretch/auto/grain_planner.h"

namespace tsm {

/// Decides where each grain of one group of channels is read, and how it is treated. It writes no audio.
class GrainDecider {
 public:
  GrainDecider(Format format, GrainWorkspace& workspace);

  /// The output up to `position` was the input itself.
  void start(const Source& source, std::int64_t position) noexcept;
  /// Goes on for its own channels and those of `other`. Only between long grains.
  void absorb(const GrainDecider& other) noexcept;

  /// The next grain. A splice is matched to the tails in the workspace's joiner.
  GrainDecision decide(const Source& source, ChannelSet channels) noexcept;

  /// The last grain's centre in the output.
  [[nodiscard]] std::int64_t position() const noexcept { return last_.position; }
  [[nodiscard]] bool within_long_grain() const noexcept { return last_.position < last_long_.position; }
  /// Whether the output's phases differ from the input's.
  [[nodiscard]] bool rotated() const noexcept { return past_ != Past::copy && past_ != Past::noise; }
  [[nodiscard]] const AudioClassifier& classifier() const noexcept { return classifier_; }

 private:
  /// What played the last grain.
  enum class Past { copy, noise, long_window, both_windows, two_groups };

  [[nodiscard]] bool follows_long_grain() const noexcept {
    return past_ == Past::long_window || past_ == Past::both_windows;
  }
  [[nodiscard]] int usual_hop() const noexcept;
  GrainPlan plan_grain(const Source& source, ChannelSet channels, int hop, int longest_hop) noexcept;
  GrainDecision decide_voice_alone(const Source& source, ChannelSet channels, const GrainPlan& plan) noexcept;
  GrainDecision decide_long_grain(const Source& source, ChannelSet channels, const GrainPlan& plan) noexcept;
  GrainDecision decide_short_grain(const Source& source, ChannelSet channels) noexcept;
  GrainDecision copied(Treatment treatment, std::int64_t centre, const GrainPlan& plan) noexcept;

  [[nodiscard]] Bounds bounds_for(const Source& source, const GrainPlan& plan,
                                  int reach_ahead) const noexcept;
  [[nodiscard]] std::optional<std::int64_t> copy_at_end(const Source& source, const GrainPlan& plan,
                                                        std::int64_t centre) const noexcept;
  std::int64_t read_on_or_leap(const GrainPlan& plan, Bounds bounds, int behind, int ahead) noexcept;
  std::int64_t place_masked_voice(const Source& source, ChannelSet channels, const GrainPlan& plan,
                                  std::int64_t centre) noexcept;
  [[nodiscard]] Grain grain_at(std::int64_t centre, const GrainPlan& plan, const Grain& before,
                               int longest_fade) const noexcept;
  /// For a fade from the last grain of the output.
  [[nodiscard]] int longest_fade() const noexcept;
  [[nodiscard]] float decay_over(int hop) const noexcept;

  GrainWorkspace* workspace_;
  Format format_;
  AudioClassifier classifier_;
  GrainPlanner planner_;
  std::minstd_rand random_;

  Past past_ = Past::copy;
  Grain last_;
  Grain last_long_;
  bool was_speaking_ = false;      // at the last long grain
  std::int64_t voice_offset_ = 0;  // how far the voice's input is ahead of the output
  double tempo_ = 1;
  int frames_at_unit_tempo_ = 0;
  int frames_to_decay_;
};

}  // namespace tsm
