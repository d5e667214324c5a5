#include "stretch/auto/window_chooser.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"

namespace tsm {
namespace {

// A bin's change is the share of its power that could not have been foreseen from its level and frequency a
// quarter of a window earlier. It is near 0 in a held note, and about 0.2 in noise.
constexpr float foresight = 0.234F;
constexpr float change_per_squared_bin = 1.08F;

// A band goes wholly to the long window up to the first mean change, and wholly to the short from the second.
constexpr float steady_change = 0.02F;
constexpr float unsteady_change = 0.07F;
// Both limits are higher under a voice, whose own change hides that the notes are steady. They are also
// higher below about 200 Hz, where the short window cannot resolve even one note.
constexpr float masked_lenience = 10;
constexpr float most_bass_lenience = 5;
constexpr float bass_bands = 8;
// Every move between the windows blurs a partial a little, so bands move slowly. They leave the long window
// sooner than they return to it, since noise is sometimes steady by chance.
constexpr float settling_seconds = 0.6F;
constexpr float leaving_seconds = 0.1F;
// From this change on, a band holds an onset and little else, and it leaves ever faster.
constexpr float onset_change = 0.7F;

// The mean change is weighted by power over about 200 Hz. A strong partial then decides for all the bins that
// it covers in the short window, and borders fall in the valleys between partials.
constexpr std::array<float, 9> change_kernel{1, 2, 3, 4, 5, 4, 3, 2, 1};
// The short window cannot follow a border that is steeper than this.
constexpr std::array<float, 5> share_kernel{1.0F / 9, 2.0F / 9, 3.0F / 9, 2.0F / 9, 1.0F / 9};
// Less than this is left to the short window, so that the long one can rest where nothing is steady.
constexpr float negligible_share = 0.01F;
// The highest bands stay with the short window, so that the border above them is no steeper.
constexpr int unused_bands = 8;

// The values at the ends are repeated beyond them.
template <std::size_t count, std::size_t taps>
std::array<float, count> smoothed_bands(const std::array<float, count>& values,
                                        const std::array<float, taps>& kernel) {
  std::array<float, count + taps - 1> padded{};
  std::fill_n(padded.begin(), taps / 2, values.front());
  std::fill(std::ranges::copy(values, padded.begin() + taps / 2).out, padded.end(), values.back());
  std::array<float, count> result{};
  kernels::correlate(kernel.data(), taps, padded.data(), result.data(), count);
  return result;
}

}  // namespace

WindowChooser::WindowChooser(const GrainSizes& sizes)
    : ratio_(sizes.window_ratio),
      last_magnitude_(std::min(ratio_ * LongShares::low_bins, sizes.long_window.size / 2) + 1),
      last_deviation_(last_magnitude_.size()),
      power_(ratio_ * (LongShares::low_bins + 1)),
      changing_power_(power_.size()) {}

void WindowChooser::take(const GrainAnalyser& grain, float seconds, float masking) noexcept {
  if (grain.is_first()) {
    // A chord suffers more from a moment in the short window than noise does from one in the long.
    std::fill_n(steadiness_.begin(), LongShares::low_bins - unused_bands, 1.0F);
  } else if (grain.step() > 0) {
    measure_change(grain);
    const Bands power = in_bands(power_);
    const Bands changing = in_bands(changing_power_);
    const float rise = seconds / (seconds + settling_seconds);
    const float usual_fall = seconds / (seconds + leaving_seconds);
    const float lenience = 1 + masking * masked_lenience;
    for (int band = 0; band < LongShares::low_bins - unused_bands; ++band) {
      const float bass =
          std::min(1 + bass_bands * bass_bands / static_cast<float>(band * band + 1), most_bass_lenience);
      const float change = changing[band] / (power[band] + 1e-20F);
      const float fall = (1 - masking) * std::max(usual_fall, (change - onset_change) / (1 - onset_change));
      const float steady = std::clamp(
          (unsteady_change - change / (bass * lenience)) / (unsteady_change - steady_change), 0.0F, 1.0F);
      steadiness_[band] += (steady > steadiness_[band] ? rise : fall) * (steady - steadiness_[band]);
    }
  }
  std::copy_n(grain.magnitudes().begin(), bins(), last_magnitude_.begin());
  std::copy_n(grain.deviations(), bins(), last_deviation_.begin());
}

LongShares WindowChooser::shares() const noexcept {
  LongShares shares{.low = smoothed_bands(steadiness_, share_kernel)};
  for (float& share : shares.low) share = share < negligible_share ? 0 : share;
  return shares;
}

void WindowChooser::measure_change(const GrainAnalyser& grain) noexcept {
  const float steps = foresight / grain.share_of_window(grain.step());
  const float* magnitude = grain.magnitudes().data();
  const float* deviation = grain.deviations();
  // The arrays begin one band below the first bin.
  for (int k = 0; k < bins() - 1; ++k) {
    const float power = magnitude[k] * magnitude[k] + last_magnitude_[k] * last_magnitude_[k];
    const float growth = (magnitude[k] - last_magnitude_[k]) * steps;
    const float glide = deviation[k] - last_deviation_[k];
    power_[ratio_ + k] = power;
    changing_power_[ratio_ + k] =
        std::min(growth * growth + change_per_squared_bin * glide * glide * power, power);
  }
}

WindowChooser::Bands WindowChooser::in_bands(const std::vector<float>& bins) const noexcept {
  Bands sums{};
  for (int offset = -ratio_ / 2; offset < ratio_ - ratio_ / 2; ++offset) {
    for (int band = 0; band < LongShares::low_bins; ++band) sums[band] += bins[ratio_ * (band + 1) + offset];
  }
  return smoothed_bands(sums, change_kernel);
}

}  // namespace tsm
