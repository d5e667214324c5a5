#pragma once

#include <span>
#include <vector>

#include "core/aligned.h"
#include "denoise/fine_structure.h"
#include "denoise/framing.h"

namespace tsm::denoise {

/// Averages the whole spectrum over pauses: stretches with no notes in them, and no jumps in level. A crowd
/// or a street wavers so much that its quietest moments lie far below its mean, and this finds the mean.
class AmbienceTracker {
 public:
  explicit AmbienceTracker(const Framing& framing);

  void reset() noexcept;
  /// Takes the mean power of the next block of frames, and the steady noise that is known to lie under it.
  void add(std::span<const float> power, std::span<const float> steady_noise) noexcept;
  /// Raises `noise` to the ambience, if one is known.
  void add_to(std::span<float> noise) const noexcept;

 private:
  /// Levels are log2 of the power.
  struct Moment {
    float level;   // a mean over frequency, which wide sounds raise
    float energy;  // of the sum, which narrow ones raise too
    float tonality;
  };
  struct Stretch {
    Moment mean;
    float level_variance;
    float energy_variance;
    float jumpiness;
  };

  [[nodiscard]] int slot(int age) const noexcept {
    return (newest_ + blocks_.count() - age) % blocks_.count();
  }
  [[nodiscard]] bool flickers(int bin) const noexcept;
  [[nodiscard]] float level_of(std::span<const float> power) noexcept;
  [[nodiscard]] Moment describe(std::span<const float> power) noexcept;
  [[nodiscard]] Stretch summarise() const noexcept;
  [[nodiscard]] bool is_pause(const Stretch& stretch) const noexcept;
  void absorb(const Stretch& stretch) noexcept;

  int rumble_bins_;
  std::vector<float> weights_;  // for the bins that are judged
  FineStructure judged_structure_;
  FineStructure whole_structure_;
  Rows<float> blocks_;
  Rows<float> reliefs_;
  std::vector<Moment> moments_;  // newest first
  std::vector<float> scratch_;
  std::vector<float> mean_;
  std::vector<float> ambience_;
  Stretch usual_{};
  float lowest_ = 0;
  int newest_ = 0;
  int filled_ = 0;
  int absorbed_ = 0;
};

}  // namespace tsm::denoise
