#include "denoise/suppressor.h"

#include <algorithm>

namespace tsm::denoise {
namespace {

// The networks were trained for gains from this up. For a lower floor their range is extended downward, by
// twice the difference, because in noise alone their gains stay a little above their least.
constexpr float least_trained_gain = 0.07F;

// The switch is shown the learned span in pieces of a quarter of a second, and the tracked noise more
// often.
constexpr int learned_example_frames = 24;
constexpr int tracked_example_frames = Framing::hops_per_frame;

}  // namespace

Suppressor::Suppressor(const Framing& framing, const DenoiseSettings& settings)
    : framing_(framing),
      known_(framing, settings),
      network_(framing, settings.method == DenoiseMethod::speech ? NetworkLayers::speech(framing.low_latency)
                                                                 : NetworkLayers::automatic()),
      hum_(framing),
      example_(framing.bins),
      noise_(framing.bins) {
  if (settings.method != DenoiseMethod::automatic && settings.method != DenoiseMethod::speech) {
    classic_.emplace(framing.bins, settings.method);
  }
  if (settings.method == DenoiseMethod::automatic) guard_.emplace(framing);
  if (settings.method == DenoiseMethod::switching) switch_.emplace(framing);
}

void Suppressor::reset() noexcept {
  known_.reset();
  network_.reset();
  hum_.reset();
  example_.clear();
  if (classic_) classic_->reset();
  if (switch_ && !known_.has_learned()) switch_->reset();
}

void Suppressor::decide(const FilterBank& bank, std::int64_t position, GainShape shape,
                        std::span<float> gains) noexcept {
  const bool learning = known_.add(bank, position);
  if (is_tracking() || !classic_) network_.add(bank, known_.power());
  if (is_tracking()) hum_.add(bank);
  if (classic_) {
    find_noise(noise_);
    classic_->decide(bank.power(), switch_ ? switched_noise(bank, learning) : noise_, shape, gains);
  } else {
    follow_network(bank, shape.floor, gains);
  }
}

void Suppressor::follow_network(const FilterBank& bank, float floor, std::span<float> gains) noexcept {
  std::ranges::copy(network_.shares(), gains.begin());
  const int known_bins = static_cast<int>(known_.power().size());
  if (guard_) guard_->protect(bank, network_.bin_features(), hum_, known_bins, gains);
  hum_.limit(gains, known_bins);
  const float range = 1 - least_trained_gain + 2 * std::max(least_trained_gain - floor, 0.0F);
  for (float& gain : gains) gain = std::max(1 - range * (1 - gain), floor);
}

void Suppressor::find_noise(std::span<float> noise) const noexcept {
  if (is_tracking()) {
    network_.find_noise(noise);
    hum_.add_to(noise);
  }
  std::ranges::copy(known_.power(), noise.begin());
}

std::span<const float> Suppressor::switched_noise(const FilterBank& bank, bool learning) noexcept {
  if (learning && known_.frames_learned() == 1) {
    switch_->reset();
    example_.clear();
  }
  if (learning || (is_tracking() && bank.is_whole())) {
    example_.add(learning ? bank.power() : noise_);
    if (example_.count() >= (learning ? learned_example_frames : tracked_example_frames)) {
      switch_->remember(example_.power());
      example_.clear();
    }
  }
  if (bank.is_whole()) switch_->choose(bank.power());
  return switch_->chosen().empty() ? noise_ : switch_->chosen();
}

std::optional<NoiseProfile> Suppressor::profile() const {
  std::vector<float> noise(framing_.bins);
  find_noise(noise);
  if (std::ranges::max(noise) <= least_power) return std::nullopt;
  return profile_of(noise, framing_);
}

}  // namespace tsm::denoise
