#pragma once

#include <cstdint>
#include <span>

#include "analysis/voice/voice_mask.h"
#include "stretch/auto/grain_analyser.h"
#include "stretch/auto/grain_decision.h"
#include "stretch/auto/tridiagonal_solver.h"

namespace tsm {

/// A rotation of phase for each bin, as a complex number of length 1. It holds for a grain whose input is
/// `offset` frames ahead of the output.
struct Rotations {
  explicit Rotations(int bins) : parts(2, bins) { clear(); }

  kernels::Split split() noexcept { return {parts[0].data(), parts[1].data()}; }
  [[nodiscard]] Complex operator[](int bin) const noexcept { return {parts[0][bin], parts[1][bin]}; }
  void set(int bin, Complex value) noexcept {
    parts[0][bin] = value.real();
    parts[1][bin] = value.imag();
  }
  void clear() noexcept;
  /// Changes the offset so that partials go on without a step. The lowest `bins` bins have the `deviations`
  /// of a window of `size` frames.
  void move_to(std::int64_t new_offset, const float* deviations, int bins, int size) noexcept;

  Rows<float> parts;
  std::int64_t offset = 0;
};

/// Rotations that another window has chosen for the same partials, and how firmly each is to be followed.
struct RotationGuide {
  kernels::Split rotation{};
  std::span<const float> weights;
};

/// Finds the rotation of each bin's phase that makes a grain continue the output. One rotation serves all
/// channels of a group.
class PhaseRotator {
 public:
  /// What the rotators of one stream use in turn.
  struct Scratch {
    Scratch(int long_bins, int short_bins);

    TridiagonalSolver solver;
    /// Only the short window spreads events.
    Rows<float> rows;
    AlignedVector<float> zeros;
  };

  /// `scratch` outlives it.
  PhaseRotator(int bins, Scratch& scratch);

  /// Forgets the spectra before this point.
  void start() noexcept;
  Rotations& rotations() noexcept { return rotations_; }

  /// Finds the rotations for the bins that `grain` has frequencies for. `voice` is needed if the targets have
  /// a voice's shift.
  void rotate(const GrainAnalyser& grain, std::int64_t offset, const Rotation& targets,
              const VoiceMask* voice, const RotationGuide& guide) noexcept;

 private:
  void weigh_attack(const GrainAnalyser& grain, const Rotation& targets, const VoiceMask* voice,
                    kernels::Equations equations) noexcept;
  const float* event_phases(const GrainAnalyser& grain, float spread) noexcept;

  Scratch* scratch_;
  Rotations rotations_;
  AlignedVector<float> before_attack_;  // the least magnitudes since a window that held no attack
};

}  // namespace tsm
