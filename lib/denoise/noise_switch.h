#pragma once

#include <span>
#include <vector>

#include "core/aligned.h"
#include "denoise/bands.h"
#include "denoise/framing.h"

namespace tsm::denoise {

/// Remembers the noises that it is shown, and picks for each frame the one that explains it best. A noise
/// that comes back is then met at once, where tracking needs seconds.
class NoiseSwitch {
 public:
  explicit NoiseSwitch(const Framing& framing);

  void reset() noexcept { known_ = chosen_ = 0; }
  /// Refines the remembered noise that is like this one, or adds it in place of the one least used.
  void remember(std::span<const float> noise) noexcept;
  void choose(std::span<const float> power) noexcept;
  /// Empty if nothing is remembered.
  [[nodiscard]] std::span<const float> chosen() const noexcept {
    return known_ > 0 ? noises_[chosen_] : std::span<const float>();
  }

 private:
  struct State {
    float misfit = 0;
    float use = 0;
  };

  void measure(std::span<const float> power, std::span<float> levels) const noexcept;

  std::vector<Band> bands_;
  Rows<float> noises_;
  Rows<float> levels_;
  std::vector<State> states_;
  std::vector<float> heard_;
  float misfit_step_;
  float use_step_;
  int known_ = 0;
  int chosen_ = 0;
};

}  // namespace tsm::denoise
