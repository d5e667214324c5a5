#pragma once

#include <span>
#include <vector>

#include "core/aligned.h"
#include "core/fft.h"

namespace tsm {

/// A peak and the bins that move with it, from `begin` up to `end`.
struct SpectralPeak {
  int bin;
  int begin;
  int end;
};

/// Where one peak's bins end and the next one's begin.
enum class PeakBorder { midpoint, valley };

/// Finds the bins that are louder than their four nearest neighbours (Laroche and Dolson 1999).
class PeakFinder {
 public:
  explicit PeakFinder(int bins);

  /// In rising order, valid until the next call. There is at least one, and each bin belongs to exactly one.
  std::span<const SpectralPeak> find(std::span<const float> power, PeakBorder border) noexcept;

 private:
  std::vector<SpectralPeak> peaks_;
};

/// The power of each bin, summed over the channels.
void sum_power(const Rows<Complex>& spectra, std::span<float> power) noexcept;

/// The frequency in bins of the partial behind a peak. Exact for a steady partial under a Hann window as long
/// as the transform.
float hann_peak_position(std::span<const float> power, int bin) noexcept;

}  // namespace tsm
