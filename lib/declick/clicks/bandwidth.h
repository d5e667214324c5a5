#pragma once

#include <span>
#include <vector>

#include "core/aligned.h"
#include "core/fft.h"
#include "core/prediction/predictor.h"
#include "declick/sizes.h"

// A click that went through a low-pass filter with the audio rings on, and any few samples of it follow from
// their neighbours. A model has to be told to ignore the empty part of the band, or it would put the click
// back.
namespace tsm::declick {

/// How deep a model's valleys may go, as a share of the audio's power.
inline constexpr double model_floor = 1e-7;

/// Fits `model` to that share of the band.
void fit_within(double bandwidth, std::span<const double> samples, int order, Predictor& model) noexcept;

int short_order_within(double bandwidth, const Sizes& sizes) noexcept;

/// Finds the frequency at which a click's spectrum ends, if it does.
class BandwidthMeter {
 public:
  explicit BandwidthMeter(const Sizes& sizes);

  /// As a share of half the sample rate. Reads up to 8 ms before and 4 ms after `spike`.
  [[nodiscard]] double measure(const double* spike) noexcept;

 private:
  [[nodiscard]] double mean_level_db(double from_bin, double to_bin) const noexcept;
  [[nodiscard]] bool has_spike_above(int bin) noexcept;
  void analyse(const double* middle) noexcept;

  RealFft fft_;
  int lowest_bin_;
  std::vector<double> tapered_;
  AlignedVector<float> samples_;
  AlignedVector<Complex> spectrum_;
  double energy_db_ = 0;
  std::vector<float> summed_levels_db_;
};

}  // namespace tsm::declick
