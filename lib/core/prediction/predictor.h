#pragma once

#include <span>
#include <vector>

namespace tsm {

/// An autoregressive model: each sample is a weighted sum of those before it, plus a white error.
class Predictor {
 public:
  /// Far below the quietest 24-bit audio, and far above the smallest double.
  static constexpr double least_variance = 1e-24;

  Predictor(int max_order, int max_frames);

  /// Fits by the autocorrelation method, with most weight on the middle of `samples`. White noise with
  /// `floor` times their power is taken to be added, which limits how deep the model's valleys go.
  void fit(std::span<const double> samples, int order, double floor) noexcept;

  /// Repeats the last fit() as if there were noise of `density` from `frequency` up. Frequencies are shares
  /// of half the sample rate, and white noise has its variance for a density.
  void add_noise_above(double frequency, double density) noexcept;
  [[nodiscard]] double density_at(double frequency) const noexcept;

  // For fitting by other methods: clear(), then a reflection coefficient for each order, then complete().
  void clear(int order) noexcept;
  void add_stage(double reflection) noexcept;
  void complete(double variance) noexcept;

  [[nodiscard]] int order() const noexcept { return order_; }
  /// The mean square of the error; above 0 even for silence.
  [[nodiscard]] double variance() const noexcept { return variance_; }
  /// The order + 1 weights that turn a sample and those before it into its error. The first is 1.
  [[nodiscard]] std::span<const double> error_filter() const noexcept {
    return std::span(filter_).first(order_ + 1);
  }

  /// The errors of the samples from `samples` on. Reads order() samples before them.
  void errors(const double* samples, std::span<double> out) const noexcept;

  // The summed square of the errors is a quadratic form in the samples. These are its terms.

  /// Half its slope along each sample from `samples` on. Reads order() samples on either side.
  void slopes(const double* samples, std::span<double> out) const noexcept;
  /// The first row of its matrix, which is symmetric and Toeplitz, up to the last value that is not zero.
  [[nodiscard]] std::span<const double> curvature() const noexcept {
    return std::span(two_sided_).subspan(order_, order_ + 1);
  }

 private:
  void fit_to_autocorrelation(int order) noexcept;
  // The filter of the stage reached, last weight first.
  [[nodiscard]] double* reversed() noexcept { return &reversed_[order_ - stage_]; }

  int order_ = 0;
  int stage_ = 0;
  double variance_ = 1;
  std::vector<double> filter_;
  std::vector<double> reversed_;
  std::vector<double> two_sided_;
  std::vector<double> autocorrelation_;
  std::vector<double> tapered_;
};

}  // namespace tsm
