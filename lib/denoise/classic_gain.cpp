#include "denoise/classic_gain.h"

#include <algorithm>
#include <cmath>

namespace tsm::denoise {

void ClassicGain::reset() noexcept { std::ranges::fill(previous_, 1.0F); }

void ClassicGain::decide(std::span<const float> power, std::span<const float> noise, GainShape shape,
                         std::span<float> gains) noexcept {
  // Each curve takes the noise's share of the power.
  const auto follow = [&](auto curve) {
    for (std::size_t k = 0; k < gains.size(); ++k) {
      const float gain =
          std::max(curve(std::min(shape.oversubtraction * noise[k] / power[k], 1.0F)), shape.floor);
      gains[k] = previous_[k] = gain + shape.smoothing * (std::max(previous_[k], shape.floor) - gain);
    }
  };
  switch (method_) {
    case DenoiseMethod::magnitude_subtraction:  // Boll, 1979
      return follow([](float share) { return 1 - std::sqrt(share); });
    case DenoiseMethod::power_subtraction:  // Berouti, Schwartz and Makhoul, 1979
      return follow([](float share) { return std::sqrt(1 - share); });
    case DenoiseMethod::maximum_likelihood:  // McAulay and Malpass, 1980
      return follow([](float share) { return share < 1 ? (1 + std::sqrt(1 - share)) / 2 : 0.0F; });
    default:  // Wiener
      return follow([](float share) { return 1 - share; });
  }
}

}  // namespace tsm::denoise
