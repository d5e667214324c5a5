#include "core/prediction/predictor.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <complex>
#include <numbers>

#include "core/prediction/precise_kernels.h"

namespace tsm {
namespace {

// Rounding could push a reflection to 1, where the model has no error left.
constexpr double greatest_reflection = 1 - 1e-12;

}  // namespace

Predictor::Predictor(int max_order, int max_frames)
    : filter_(2 * max_order + 1),
      reversed_(max_order + 1),
      two_sided_(2 * max_order + 1),
      autocorrelation_(max_order + 1),
      tapered_(max_frames + max_order) {}

void Predictor::clear(int order) noexcept {
  assert(order < std::ssize(reversed_));
  order_ = order;
  stage_ = 0;
  std::fill_n(filter_.begin(), 2 * order + 1, 0.0);
  std::fill_n(reversed_.begin(), order, 0.0);
  filter_[0] = reversed_[order] = 1;
}

void Predictor::add_stage(double reflection) noexcept {
  assert(stage_ < order_);
  ++stage_;
  precise::cross_add(filter_.data(), reversed(), reflection, stage_ + 1);
}

void Predictor::complete(double variance) noexcept {
  variance_ = std::max(variance, least_variance);
  double* middle = &two_sided_[order_];
  precise::correlate(filter_.data(), order_ + 1, filter_.data(), middle, order_ + 1);
  std::reverse_copy(middle + 1, middle + order_ + 1, two_sided_.begin());
}

void Predictor::fit(std::span<const double> samples, int order, double floor) noexcept {
  assert(samples.size() + order <= tapered_.size());
  const int count = static_cast<int>(samples.size());
  const double weight = precise::taper(samples.data(), tapered_.data(), count);
  std::fill_n(tapered_.data() + count, order, 0.0);
  double* lags = autocorrelation_.data();
  lags[0] = precise::dot(tapered_.data(), tapered_.data(), count);
  precise::correlate(tapered_.data(), count, &tapered_[1], lags + 1, order);
  for (int lag = 0; lag <= order; ++lag) lags[lag] /= weight;
  lags[0] = lags[0] * (1 + floor) + least_variance;
  fit_to_autocorrelation(order);
}

// Levinson (1947) and Durbin (1960).
void Predictor::fit_to_autocorrelation(int order) noexcept {
  clear(order);
  double variance = autocorrelation_[0];
  while (stage_ < order) {
    const double reflection =
        std::clamp(-precise::dot(reversed(), &autocorrelation_[1], stage_ + 1) / variance,
                   -greatest_reflection, greatest_reflection);
    add_stage(reflection);
    variance = std::max(variance * (1 - reflection * reflection), least_variance);
  }
  complete(variance);
}

void Predictor::add_noise_above(double frequency, double density) noexcept {
  autocorrelation_[0] += density * (1 - frequency);
  for (int lag = 1; lag <= order_; ++lag) {
    autocorrelation_[lag] -=
        density * std::sin(std::numbers::pi * frequency * lag) / (std::numbers::pi * lag);
  }
  fit_to_autocorrelation(order_);
}

double Predictor::density_at(double frequency) const noexcept {
  const std::complex<double> delay = std::polar(1.0, std::numbers::pi * frequency);
  std::complex<double> response = 0;
  for (const double weight : error_filter()) response = response * delay + weight;
  return variance_ / (std::norm(response) + least_variance);
}

void Predictor::errors(const double* samples, std::span<double> out) const noexcept {
  precise::correlate(reversed_.data(), order_ + 1, samples - order_, out.data(),
                     static_cast<int>(out.size()));
}

void Predictor::slopes(const double* samples, std::span<double> out) const noexcept {
  precise::correlate(two_sided_.data(), 2 * order_ + 1, samples - order_, out.data(),
                     static_cast<int>(out.size()));
}

}  // namespace tsm
