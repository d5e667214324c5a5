#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "analysis/channel_set.h"
#include "analysis/voice/voice_mask.h"
#include "core/sample_queue.h"
#include "stretch/auto/grain_transform.h"
#include "stretch/auto/tridiagonal_solver.h"

namespace tsm {

/// Finds the rotation of each bin's phase that makes a grain continue the output. One rotation serves all
/// channels of a group.
class PhaseRotator {
 public:
  /// What acts on the rotations beside their past and their neighbours. Shifts are in frames.
  struct Targets {
    /// How far after the grain's centre a splice would read the voice.
    int voice_shift = 0;
    /// 1 for speech; less where it is in doubt.
    float voice_weight = 1;
    /// The weight of a low bin's neighbours, where continuity has 1.
    float stiffness = 0;
    /// Set while the window holds an attack.
    std::optional<kernels::AttackWeights> attack;
    /// The weight of the input's own phase, where continuity has 1.
    float decay = 0;
  };

  /// `transform` and `solver` outlive it, and may serve other groups too.
  PhaseRotator(Format format, const GrainSizes& sizes, GrainTransform& transform, TridiagonalSolver& solver);

  /// How far the input is read on each side of a grain's centre.
  [[nodiscard]] int reach_ahead() const noexcept { return transform_->ahead(); }
  [[nodiscard]] int reach_behind() const noexcept { return transform_->behind() + usual_step_; }

  /// Forgets all spectra. The last grain was a plain copy.
  void reset() noexcept;
  /// The last grain was a plain copy.
  void clear_rotations() noexcept;
  [[nodiscard]] bool rotated() const noexcept { return rotated_; }

  void analyse(const SampleQueue& input, ChannelSet channels, std::int64_t centre, bool renew_mask) noexcept;
  [[nodiscard]] std::span<const float> magnitudes() const noexcept {
    return std::span(magnitude_).subspan(magnitude_offset, bins_);
  }
  /// The share of the analysed window that the one before did not cover.
  [[nodiscard]] float novelty() const noexcept { return novelty_; }
  [[nodiscard]] const VoiceMask& voice() const noexcept { return voice_; }

  /// Finds the rotations for the analysed grain, whose centre lies `gained` frames before the place that
  /// reading on would have reached.
  void rotate(int gained, const Targets& targets) noexcept;
  /// Writes a channel of the rotated grain, from `hop` frames before its centre to the end of its tail.
  void synthesise(int channel, int hop, float* grain) noexcept;

  /// Takes over the rotations of the bins that are louder in `other`, which reads `lead` frames farther on in
  /// the input and is used up by this. Its channels are analysed here from now on.
  void absorb(PhaseRotator& other, int lead) noexcept;

 private:
  // Leaves room for mirrored bins below the first, and keeps the first aligned.
  static constexpr int magnitude_offset = vector_alignment / sizeof(float);

  [[nodiscard]] float share_of_window(int frames) const noexcept {
    return static_cast<float>(frames) / static_cast<float>(transform_->size());
  }
  void sum_channels(ChannelSet channels) noexcept;
  kernels::Split rotation() noexcept { return {rotation_[0].data(), rotation_[1].data()}; }
  kernels::Split advance() noexcept { return {advance_[0].data(), advance_[1].data()}; }

  GrainTransform* transform_;
  TridiagonalSolver* solver_;
  int bins_;
  int usual_step_;
  float bins_per_kilohertz_;
  AlignedVector<float> magnitude_;
  AlignedVector<float> before_attack_;  // the least magnitudes since a window that held no attack
  AlignedVector<float> deviation_;
  Rows<float> advance_;
  Rows<float> rotation_;
  VoiceMask voice_;
  int mask_age_ = 0;  // in frames of input

  std::optional<std::int64_t> centre_;
  ChannelSet analysed_;
  float novelty_ = 0;
  bool rotated_ = true;
};

}  // namespace tsm
