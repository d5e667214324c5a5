#pragma once

#include <array>
#include <vector>

#include "stretch/auto/grain_analyser.h"
#include "stretch/auto/grain_decision.h"

namespace tsm {

/// Shares each band out between the two windows. Steady partials go to the long window, which can tell close
/// ones apart. All that changes goes to the short one, which keeps it in its place in time.
class WindowChooser {
 public:
  explicit WindowChooser(const GrainSizes& sizes);

  /// How many bins of the long window it needs frequencies for.
  [[nodiscard]] int bins() const noexcept { return static_cast<int>(last_magnitude_.size()); }

  /// Takes in a grain of the long window, `seconds` of output after the last. A voice hides the notes under
  /// it, so as `masking` goes from 0 to 1, bands are ever slower to leave the long window.
  void take(const GrainAnalyser& grain, float seconds, float masking) noexcept;
  [[nodiscard]] LongShares shares() const noexcept;

 private:
  using Bands = std::array<float, LongShares::low_bins>;

  void measure_change(const GrainAnalyser& grain) noexcept;
  [[nodiscard]] Bands in_bands(const std::vector<float>& bins) const noexcept;

  int ratio_;
  std::vector<float> last_magnitude_;
  std::vector<float> last_deviation_;
  std::vector<float> power_;
  std::vector<float> changing_power_;
  Bands steadiness_{};
};

}  // namespace tsm
