#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "denoise/filter_bank.h"
#include "tsm/denoiser.h"

namespace tsm::denoise {

/// The mean of some frames' power.
class PowerMean {
 public:
  explicit PowerMean(int bins) : mean_(bins) {}

  void add(std::span<const float> power) noexcept {
    const float step = 1.0F / static_cast<float>(++count_);
    for (std::size_t k = 0; k < mean_.size(); ++k) mean_[k] = (1 - step) * mean_[k] + step * power[k];
  }
  void clear() noexcept { count_ = 0; }
  [[nodiscard]] std::int64_t count() const noexcept { return count_; }
  [[nodiscard]] std::span<const float> power() const noexcept { return mean_; }

 private:
  std::vector<float> mean_;
  std::int64_t count_ = 0;
};

/// The noise that the user has named: that of the learned span, or else that of the profile.
class KnownNoise {
 public:
  KnownNoise(const Framing& framing, const DenoiseSettings& settings);

  /// Forgets a span that was not learned to its end.
  void reset() noexcept;
  /// Takes the newest frame of `bank`, which starts at `position` in the stream. Returns whether it was
  /// learned from.
  bool add(const FilterBank& bank, std::int64_t position) noexcept;
  /// Settles for what has been learned so far, if that is enough.
  void end_span() noexcept { learned_ = span_is_usable(); }

  /// Empty if none is known. That of a profile may end below the top bin.
  [[nodiscard]] std::span<const float> power() const noexcept {
    return span_is_usable() ? span_.power() : given_;
  }
  [[nodiscard]] bool has_learned() const noexcept { return learned_; }
  [[nodiscard]] std::int64_t frames_learned() const noexcept { return span_.count(); }

 private:
  [[nodiscard]] bool span_is_usable() const noexcept;

  Framing framing_;
  std::int64_t span_begin_;
  std::int64_t span_end_;
  PowerMean span_;
  bool learned_ = false;
  std::vector<float> given_;
};

/// The profile of a noise that has this power in each bin.
NoiseProfile profile_of(std::span<const float> power, const Framing& framing);

}  // namespace tsm::denoise
