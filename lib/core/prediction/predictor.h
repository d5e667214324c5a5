#pragma once

#include <span>
#include <vector>

namespace tsm {

/// An autoregressive model: each sample is a weighted sum of those before it, plus a white error.
class Predictor {
 public:
  Predictor(int max_order, int max_frames);

  /// Fits by the autocorrelation method, with most weight on the middle of `samples`. White noise with
  /// `floor` times their power is taken to be added, which limits how deep the model's valleys go.
  void fit(std::span<const double> samples, int order, double floor) noexcept;

  /// Fits by Burg's method (1975) to the runs on either side of a gap. A sample `half_weight_frames` from the
  /// gap counts half. Costs more than fit(), and resolves partials that are closer together.
  void fit_around_gap(std::span<const double> before, std::span<const double> after, int order,
                      double half_weight_frames, double floor) noexcept;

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
  void begin_fit(int order) noexcept;
  void add_stage(int stage, double reflection) noexcept;
  void end_fit() noexcept;
  // The filter of order `stage`, last weight first.
  [[nodiscard]] double* reversed(int stage) noexcept { return &reversed_[order_ - stage]; }

  int order_ = 0;
  double variance_ = 1;
  std::vector<double> filter_;
  std::vector<double> reversed_;
  std::vector<double> two_sided_;
  std::vector<double> autocorrelation_;
  std::vector<double> forward_;
  std::vector<double> backward_;
  std::vector<double> weights_;
};

}  // namespace tsm
