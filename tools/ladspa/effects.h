#pragma once

#include <memory>
#include <span>
#include <vector>

#include "tsm/processor.h"

namespace tsm::ladspa {

/// A control input port. LADSPA can only state a default that is 0, 1 or the middle of the range.
struct Control {
  const char* name;
  float lowest;
  float highest;
  float initial;
  bool toggled = false;
};

/// The library's processors behind one plugin label.
class Effect {
 public:
  virtual ~Effect() = default;

  virtual void reset() noexcept = 0;
  /// Takes a value within range for each control, before the first run() and whenever one has changed.
  virtual void adjust(std::span<const float> controls) noexcept = 0;
  virtual void run(const float* const* input, float* const* output, std::size_t frames) noexcept = 0;
  [[nodiscard]] virtual std::size_t delay() const noexcept = 0;
};

struct EffectType {
  const char* label;
  const char* title;
  /// Hosts store values by their place in this list, so a new control goes at its end.
  std::vector<Control> controls;
  std::unique_ptr<Effect> (*make)(Format);
};

const std::vector<EffectType>& effect_types();

}  // namespace tsm::ladspa
