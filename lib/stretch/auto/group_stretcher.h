#pragma once

#include <random>

#include "analysis/steady_noise_detector.h"
#include "analysis/voice/accompaniment_detector.h"
#include "analysis/voice/voice_detector.h"
#include "stretch/auto/grain_joiner.h"
#include "stretch/auto/grain_planner.h"
#include "stretch/auto/phase_rotator.h"
#include "stretch/auto/voice_splicer.h"

namespace tsm {

/// What the groups of one stream use in turn, or keep channel by channel.
struct GrainWorkspace {
  GrainWorkspace(Format format, bool low_latency);

  GrainSizes sizes;
  VoiceSplicer splicer;
  GrainJoiner joiner;
  GrainTransform transform;
  TridiagonalSolver solver;
  std::vector<const float*> voice_tails;
};

/// Makes the grains of channels that share sound, each with the treatment that suits it. Assigning one to
/// another of the same stream does not allocate.
class GroupStretcher {
 public:
  /// It has no channels at first.
  GroupStretcher(Format format, GrainWorkspace& workspace);

  [[nodiscard]] ChannelSet channels() const noexcept { return channels_; }
  /// Whether it holds rotations that would be lost if it were absorbed.
  [[nodiscard]] bool rotated() const noexcept { return rotator_.rotated(); }
  /// Whether its last grain's hop ends at this output frame.
  [[nodiscard]] bool due(std::int64_t position) const noexcept { return position_ == position; }

  void start(const Source& source, ChannelSet channels, std::int64_t position) noexcept;
  void drop(ChannelSet channels) noexcept { channels_ = channels_ - channels; }
  /// Takes all channels of `other`. Only while due().
  void absorb(GroupStretcher& other) noexcept;

  /// Hands the next grain to the joiner. Only while due().
  void add_grain(const Source& source) noexcept;

 private:
  [[nodiscard]] Bounds bounds_for(const Source& source, const GrainPlan& plan,
                                  int reach_ahead) const noexcept;
  // Each of these returns the grain's centre in the input.
  std::int64_t splice_grain(const Source& source, const GrainPlan& plan) noexcept;
  std::int64_t rotate_grain(const Source& source, const GrainPlan& plan) noexcept;
  std::int64_t copy_grain(const Source& source, std::int64_t centre, int hop) noexcept;
  std::int64_t place_noise(const GrainPlan& plan, Bounds bounds) noexcept;
  std::int64_t place_masked_voice(const Source& source, const GrainPlan& plan, std::int64_t centre) noexcept;

  [[nodiscard]] float voice_weight() const noexcept;
  [[nodiscard]] float stiffness() const noexcept;
  [[nodiscard]] std::optional<kernels::AttackWeights> attack_near(std::int64_t centre,
                                                                  const GrainPlan& plan) const noexcept;
  [[nodiscard]] Fade fade_to(std::int64_t centre, const GrainPlan& plan) const noexcept;

  GrainWorkspace* workspace_;
  float bins_per_hertz_;
  VoiceDetector voice_;
  AccompanimentDetector accompaniment_;
  SteadyNoiseDetector noise_;
  GrainPlanner planner_;
  PhaseRotator rotator_;
  std::minstd_rand random_;

  ChannelSet channels_;
  // Of the last grain: its centre in the output and in the input, and where it had the voice.
  std::int64_t position_ = 0;
  std::int64_t centre_ = 0;
  std::int64_t voice_centre_ = 0;
  double tempo_ = 1;
  int frames_at_unit_tempo_ = 0;
  int frames_to_decay_;
};

}  // namespace tsm
