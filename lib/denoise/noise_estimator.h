#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "denoise/ambience_tracker.h"
#include "denoise/filter_bank.h"
#include "denoise/hum_tracker.h"
#include "denoise/noise_switch.h"
#include "denoise/noise_tracker.h"
#include "denoise/note_guard.h"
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

/// Says what the noise is in each frame: what was learned, or else the given profile, or else what is
/// tracked.
class NoiseEstimator {
 public:
  NoiseEstimator(const Framing& framing, const DenoiseSettings& settings);

  void reset() noexcept;
  /// Takes the newest frame of `bank`, whose middle is at `position` in the stream. A frame that is not
  /// `whole` has digital silence in it, and teaches nothing.
  void add(const FilterBank& bank, std::int64_t position, bool whole) noexcept;
  /// Settles for what has been learned so far, if that is enough.
  void end_lesson() noexcept { learned_ = lesson_is_usable(); }

  [[nodiscard]] std::span<const float> noise() const noexcept { return chosen_.empty() ? noise_ : chosen_; }
  [[nodiscard]] bool has_learned() const noexcept { return learned_; }
  [[nodiscard]] std::optional<NoiseProfile> profile() const;

 private:
  void learn(std::span<const float> power) noexcept;
  void track(const FilterBank& bank) noexcept;
  [[nodiscard]] bool lesson_is_usable() const noexcept;

  Framing framing_;
  std::int64_t lesson_begin_;
  std::int64_t lesson_end_;
  PowerMean lesson_;
  bool learned_ = false;
  std::vector<float> given_;  // as far up as the profile goes
  PowerMean block_;
  NoiseTracker tracker_;
  AmbienceTracker ambience_;
  NoteGuard guard_;
  HumTracker hum_;
  std::optional<NoiseSwitch> switch_;
  PowerMean example_;
  std::vector<float> noise_;
  std::span<const float> chosen_;
};

}  // namespace tsm::denoise
