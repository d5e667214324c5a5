#include "denoise/network/network_estimator.h"

#include <algorithm>
#include <bit>

#include "denoise/network/bin_kernels.h"
#include "denoise/spectral_kernels.h"
#include "nn/layer_kernels.h"

namespace tsm::denoise {
namespace {

// The time constant of the noise that is reported.
constexpr double noise_seconds = 0.153;

}  // namespace

NetworkEstimator::NetworkEstimator(const Framing& framing, const NetworkLayers& layers)
    : framing_(framing),
      bin_features_(framing),
      features_(framing),
      network_(layers, static_cast<int>(features_.bands().size())),
      bands_(features_.bands().begin(), features_.bands().end()),
      noise_now_(framing.bins),
      noise_level_(framing.bins),
      log_odds_(framing.bins),
      shares_(framing.bins),
      between_(framing.bins) {
  bands_.back().count = framing.bins - bands_.back().first;
  reset();
}

void NetworkEstimator::reset() noexcept {
  bin_features_.reset();
  features_.reset();
  network_.reset();
  started_ = between_steps_ = false;
  std::ranges::fill(shares_, 1.0F);
}

void NetworkEstimator::add(const FilterBank& bank, std::span<const float> known_noise) noexcept {
  between_steps_ = false;
  if (!bin_features_.add(bank, known_noise)) return;
  features_.add(bank, bin_features_, static_cast<int>(known_noise.size()));
  apply_terms(network_.step(features_.values()));
  std::swap(shares_, between_);
  nn::logistic(log_odds_.data(), shares_.data(), static_cast<int>(shares_.size()));
  if (!started_) {
    std::ranges::copy(shares_, between_.begin());
    std::ranges::copy(noise_now_, noise_level_.begin());
    started_ = true;
  }
  // A step of two hops decides the frame after the one that is due, which gets the mean of its neighbours.
  between_steps_ = framing_.hops_per_step > 1;
  if (between_steps_) {
    for (std::size_t k = 0; k < shares_.size(); ++k) between_[k] = (between_[k] + shares_[k]) / 2;
  }
  if (!bank.is_whole(framing_.lookahead)) return;
  const float noise_share = framing_.share_for(noise_seconds / framing_.hops_per_step);
  for (std::size_t k = 0; k < shares_.size(); ++k) {
    noise_level_[k] += noise_share * (noise_now_[k] - noise_level_[k]);
  }
}

void NetworkEstimator::apply_terms(std::span<const float> terms) noexcept {
  const NoiseFloors& floors = bin_features_.floors();
  const BinLevels levels{floors[NoiseFloors::settled].data(),
                         {floors[NoiseFloors::fast].data(), floors[NoiseFloors::slow].data(),
                          floors[NoiseFloors::valley].data()},
                         {bin_features_[BinFeatures::own].data(), bin_features_[BinFeatures::patch].data(),
                          bin_features_[BinFeatures::held].data(), bin_features_[BinFeatures::region].data()},
                         bin_features_[BinFeatures::comb].data()};
  for (std::size_t b = 0; b < bands_.size(); ++b) {
    std::array<float, Terms::count> column{};
    for (std::size_t row = 0; row < column.size(); ++row) column[row] = terms[row * network_band_count + b];
    const Band band = bands_[b];
    judge_bins(levels, std::bit_cast<Terms>(column), band.first, band.first + band.count, noise_now_.data(),
               log_odds_.data());
  }
}

void NetworkEstimator::find_noise(std::span<float> noise) const noexcept {
  std::ranges::fill(noise, least_power);
  if (started_) spectral::add_exp2(noise_level_.data(), noise.data(), static_cast<int>(noise.size()));
}

}  // namespace tsm::denoise
