#include "denoise/fine_structure.h"

#include <algorithm>
#include <functional>

#include "denoise/spectral_kernels.h"

namespace tsm::denoise {
namespace {

// A partial is narrower than this many bins to either side.
constexpr int peak_reach = 3;
constexpr int peak_width = 2 * peak_reach + 1;

// Folds each value with those within the reach of a peak. `out` may be `values`.
template <typename Fold>
void slide(std::span<const float> values, std::span<float> padded, std::span<float> out, Fold fold) {
  std::fill_n(padded.begin(), peak_reach, values.front());
  std::fill(std::ranges::copy(values, padded.begin() + peak_reach).out, padded.end(), values.back());
  for (std::size_t k = 0; k < out.size(); ++k) {
    float folded = padded[k];
    for (int shift = 1; shift < peak_width; ++shift) folded = fold(folded, padded[k + shift]);
    out[k] = folded;
  }
}

}  // namespace

FineStructure::FineStructure(int bins) : padded_(bins + 2 * peak_reach), scratch_(bins) {}

// A morphological opening.
std::span<const float> FineStructure::valleys(std::span<const float> power) noexcept {
  slide(power, padded_, scratch_, [](float a, float b) { return std::min(a, b); });
  slide(scratch_, padded_, scratch_, [](float a, float b) { return std::max(a, b); });
  return scratch_;
}

void FineStructure::relief(std::span<const float> power, std::span<float> out) noexcept {
  spectral::log2(power.data(), scratch_.data(), static_cast<int>(scratch_.size()));
  slide(scratch_, padded_, out, std::plus<>());
  for (std::size_t k = 0; k < out.size(); ++k) out[k] = scratch_[k] - out[k] * (1.0F / peak_width);
}

}  // namespace tsm::denoise
