#include "analysis/voice/voice_mask.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tsm {
namespace {

constexpr int top_bins = 64;
constexpr float least_treble_share = 0.1F;
constexpr float floor_rise_seconds = 0.3F;
constexpr float floor_fall_seconds = 0.07F;

}  // namespace

VoiceMask::VoiceMask(Format format, Framing framing)
    : network_(framing.low_latency),
      features_(format, network_.bins(), framing.window, framing.ahead),
      bins_(framing.window / 2 + 1),
      sample_rate_(static_cast<float>(format.sample_rate)),
      shares_(std::max(bins_, network_.bins())),
      treble_floor_(std::max(bins_ - network_.bins(), 0)) {}

void VoiceMask::reset() noexcept {
  features_.reset();
  network_.reset();
  std::ranges::fill(treble_floor_, 0.0F);
}

void VoiceMask::take(const GrainSpectrum& grain) noexcept {
  features_.take(grain);
  network_.run(features_.rows(), shares_.data());
  sums_ = kernels::sum_mask(grain.magnitude, shares_.data(), network_.bins());
  loudness_ = std::sqrt(sums_.voice_power / features_.peak_power());
  extend_to_treble(grain);
}

void VoiceMask::extend_to_treble(const GrainSpectrum& grain) noexcept {
  const int first = network_.bins();
  const float top = std::reduce(shares_.data() + first - top_bins, shares_.data() + first) / top_bins;
  const auto pace = [&](float seconds) { return grain.step / (grain.step + seconds * sample_rate_); };
  kernels::share_above_floor(grain.magnitude + first, top, pace(floor_rise_seconds), pace(floor_fall_seconds),
                             treble_floor_.data(), shares_.data() + first,
                             static_cast<int>(treble_floor_.size()));
  voiced_bins_ = top > least_treble_share ? bins_ : std::min(first, bins_);
}

}  // namespace tsm
