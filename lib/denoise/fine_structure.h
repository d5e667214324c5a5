#pragma once

#include <span>
#include <vector>

namespace tsm::denoise {

/// Works on the narrow peaks of a spectrum of power, which are the partials of notes.
class FineStructure {
 public:
  explicit FineStructure(int bins);

  /// The spectrum without its peaks, but with its slopes and edges. Valid until the next call.
  [[nodiscard]] std::span<const float> valleys(std::span<const float> power) noexcept;

  /// out = log2 of each bin over the geometric mean of those around it. `out` may be `power`.
  void relief(std::span<const float> power, std::span<float> out) noexcept;

 private:
  std::vector<float> padded_;
  std::vector<float> scratch_;
};

}  // namespace tsm::denoise
