#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "denoise/classic_gain.h"
#include "denoise/hum_tracker.h"
#include "denoise/known_noise.h"
#include "denoise/network/network_estimator.h"
#include "denoise/noise_switch.h"
#include "denoise/programme_guard.h"

namespace tsm::denoise {

/// Decides how much of each bin to keep, by the chosen method. The noise is the one that the user has named,
/// and where there is none it is tracked.
class Suppressor {
 public:
  Suppressor(const Framing& framing, const DenoiseSettings& settings);

  /// How many later frames a decision waits for.
  [[nodiscard]] int lookahead() const noexcept { return classic_ ? 0 : network_.lookahead(); }
  void reset() noexcept;
  /// Takes the newest frame of `bank`, which starts at `position` in the stream, and gives gains from the
  /// floor to 1 for the one lookahead() hops before it.
  void decide(const FilterBank& bank, std::int64_t position, GainShape shape,
              std::span<float> gains) noexcept;
  void end_input() noexcept { known_.end_span(); }

  [[nodiscard]] bool has_learned() const noexcept { return known_.has_learned(); }
  [[nodiscard]] std::optional<NoiseProfile> profile() const;

 private:
  [[nodiscard]] bool is_tracking() const noexcept { return std::ssize(known_.power()) < framing_.bins; }
  void find_noise(std::span<float> noise) const noexcept;
  void follow_network(const FilterBank& bank, float floor, std::span<float> gains) noexcept;
  std::span<const float> switched_noise(const FilterBank& bank, bool learning) noexcept;

  Framing framing_;
  KnownNoise known_;
  NetworkEstimator network_;
  HumTracker hum_;
  std::optional<ProgrammeGuard> guard_;
  std::optional<ClassicGain> classic_;
  std::optional<NoiseSwitch> switch_;
  PowerMean example_;  // the frames since the switch was last shown a noise
  std::vector<float> noise_;
};

}  // namespace tsm::denoise
