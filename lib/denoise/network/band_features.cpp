#include "denoise/network/band_features.h"

#include <algorithm>
#include <cmath>

#include "denoise/spectral_kernels.h"

namespace tsm::denoise {
namespace {

// Levels are log2 of power. The offsets and scales only bring each feature near to the range of -1 to 1.
constexpr float usual_floor = -30;
constexpr float usual_below_loudest = -10;
constexpr float wide_range_scale = 0.3F;
// 72 dB. Digital silence lies much further down.
constexpr float widest_difference = 24;
// 9 dB: one bin counts for no more, so that means tell how many bins stand out.
constexpr float greatest_vote = 3;

// 2 dB a second.
constexpr float loudest_fall_per_hop = 0.007F;
// No audio within full scale fills a band higher.
constexpr float full_scale_level = -5;
// A third of a second.
constexpr float youth_steps = 16;

// Keeps the small differences, which decide, and shrinks the large ones.
float compressed(float value) {
  const float bounded = std::min(std::max(value, -widest_difference), widest_difference);
  return bounded / std::sqrt(1 + std::abs(bounded));
}

}  // namespace

BandFeatures::BandFeatures(const Framing& framing)
    : lookahead_(framing.lookahead),
      loudest_fall_(loudest_fall_per_hop * static_cast<float>(framing.hops_per_step)),
      bands_(network_bands(framing)),
      scratch_(bands_.back().first + bands_.back().count),
      values_(count * network_band_count) {
  reset();
}

void BandFeatures::reset() noexcept { loudest_ = std::log2(least_power); }

void BandFeatures::average(std::span<const float> values, BandRow& means) const noexcept {
  spectral::band_means(values.data(), bands_.data(), means.data(), static_cast<int>(bands_.size()));
}

void BandFeatures::measure_level(std::span<const float> power, BandRow& levels) const noexcept {
  BandRow means{};
  average(power, means);
  spectral::log2(means.data(), levels.data(), static_cast<int>(bands_.size()));
}

template <typename OfBin>
void BandFeatures::average_of(Kind kind, float scale, OfBin of_bin) noexcept {
  for (std::size_t k = 0; k < scratch_.size(); ++k) scratch_[k] = scale * of_bin(k);
  average(scratch_, rows_[kind]);
}

void BandFeatures::add(const FilterBank& bank, const BinFeatures& bin_features, int known_bins) noexcept {
  add_levels(bank, bin_features);
  add_textures(bin_features);
  for (std::size_t b = 0; b < bands_.size(); ++b) {
    rows_[voicing][b] = 2 * bin_features.voicing();
    rows_[youth][b] = 2 * youth_steps / (youth_steps + static_cast<float>(bin_features.floors().steps()));
    rows_[known][b] = bands_[b].first + bands_[b].count / 2 < known_bins ? 1 : 0;
    rows_[whole][b] = bank.is_whole(lookahead_) ? 1 : 0;
    rows_[present][b] = 1;
  }
  auto value = values_.begin();
  for (const BandRow& row : rows_) value = std::ranges::transform(row, value, compressed).out;
}

void BandFeatures::add_levels(const FilterBank& bank, const BinFeatures& bin_features) noexcept {
  // Where there is no later frame, the newest stands in for it.
  for (int kind = newest_level; kind <= earlier_level; ++kind) {
    measure_level(bank.power(std::max(lookahead_ + kind - own_level, 0)), rows_[kind]);
  }
  average(bin_features[BinFeatures::own], rows_[own_mean]);
  average(bin_features[BinFeatures::patch], rows_[patch_mean]);
  average(bin_features[BinFeatures::held], rows_[held_mean]);
  average(bin_features.floors()[NoiseFloors::fast], rows_[fast_floor]);
  average(bin_features.floors()[NoiseFloors::slow], rows_[slow_floor]);
  average(bin_features.floors()[NoiseFloors::valley], rows_[valley_floor]);
  measure_level(bin_features.held_power(), rows_[held_level]);
  average(bin_features.floors()[NoiseFloors::settled], rows_[floor_level]);

  const float loudest_now = std::ranges::max(std::span(rows_[newest_level]).first(bands_.size()));
  // The upper bounds forget a wild sample at once.
  const float remembered = std::min(loudest_ - loudest_fall_, full_scale_level);
  loudest_ = std::clamp(remembered, loudest_now, loudest_now + widest_difference);
  for (std::size_t b = 0; b < bands_.size(); ++b) {
    rows_[below_loudest][b] = wide_range_scale * (rows_[own_level][b] - loudest_ - usual_below_loudest);
    for (int kind = newest_level; kind <= held_level; ++kind) rows_[kind][b] -= rows_[floor_level][b];
    rows_[floor_level][b] = wide_range_scale * (rows_[floor_level][b] - usual_floor);
  }
}

void BandFeatures::add_textures(const BinFeatures& bin_features) noexcept {
  const float* relief = bin_features.relief().data();
  const float* former_relief = bin_features.former_relief().data();
  const float* comb = bin_features[BinFeatures::comb].data();
  const float* patch = bin_features[BinFeatures::patch].data();
  const float* held = bin_features[BinFeatures::held].data();
  const float* own = bin_features[BinFeatures::own].data();
  const float* floor = bin_features.floors()[NoiseFloors::settled].data();
  const auto vote = [](float level) { return std::min(level, greatest_vote); };
  average_of(relief_depth, 1, [&](std::size_t k) { return relief[k] * relief[k]; });
  average_of(relief_lasting, 2, [&](std::size_t k) { return relief[k] * former_relief[k]; });
  average_of(relief_harmonic, 2, [&](std::size_t k) { return relief[k] * comb[k]; });
  average_of(occupancy, 1, [&](std::size_t k) { return vote(std::max(patch[k] - floor[k], 0.0F)); });
  average_of(unsteadiness, 2, [&](std::size_t k) { return vote(std::abs(held[k] - floor[k])); });
  average_of(flicker, 2, [&](std::size_t k) { return vote(std::abs(own[k] - held[k])); });
}

}  // namespace tsm::denoise
