#pragma once

#include <memory>
#include <span>

#include "denoise/framing.h"
#include "tsm/denoiser.h"

namespace tsm::denoise {

/// What may change from frame to frame.
struct GainShape {
  float floor;
  float oversubtraction;
  float smoothing;
};

/// Decides how much of each bin to keep.
class GainRule {
 public:
  virtual ~GainRule() = default;

  /// How many later frames a decision waits for.
  [[nodiscard]] virtual int lookahead() const noexcept = 0;
  virtual void reset() noexcept = 0;
  /// Takes the newest frame, and gives gains from the floor to 1 for the one lookahead() hops before it.
  virtual void decide(std::span<const float> power, std::span<const float> noise, GainShape shape,
                      std::span<float> gains) noexcept = 0;
};

/// The textbook rules, which look at each bin alone.
std::unique_ptr<GainRule> make_classic_gain(const Framing& framing, DenoiseMethod method);

/// The automatic method, which weighs each bin's neighbourhood in time and frequency.
std::unique_ptr<GainRule> make_context_gain(const Framing& framing);

}  // namespace tsm::denoise
