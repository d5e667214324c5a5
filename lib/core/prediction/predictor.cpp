#include "core/prediction/predictor.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <random>

#include "core/prediction/precise_kernels.h"

namespace tsm {
namespace {

// Far below the quietest 24-bit sound, and far above the smallest double.
constexpr double least_variance = 1e-24;

// Rounding could push a reflection to 1, where the model has no error left.
constexpr double greatest_reflection = 1 - 1e-12;

}  // namespace

Predictor::Predictor(int max_order, int max_frames)
    : filter_(2 * max_order + 1),
      reversed_(max_order + 1),
      two_sided_(2 * max_order + 1),
      autocorrelation_(max_order + 1),
      forward_(max_frames + max_order),
      backward_(max_frames),
      weights_(max_frames) {}

void Predictor::begin_fit(int order) noexcept {
  assert(order < std::ssize(reversed_));
  order_ = order;
  std::fill_n(filter_.begin(), 2 * order + 1, 0.0);
  std::fill_n(reversed_.begin(), order, 0.0);
  filter_[0] = reversed_[order] = 1;
}

void Predictor::add_stage(int stage, double reflection) noexcept {
  reflection = std::clamp(reflection, -greatest_reflection, greatest_reflection);
  precise::cross_add(filter_.data(), reversed(stage), reflection, stage + 1);
  variance_ = std::max(variance_ * (1 - reflection * reflection), least_variance);
}

void Predictor::end_fit() noexcept {
  double* middle = &two_sided_[order_];
  precise::correlate(filter_.data(), order_ + 1, filter_.data(), middle, order_ + 1);
  std::reverse_copy(middle + 1, middle + order_ + 1, two_sided_.begin());
}

void Predictor::fit(std::span<const double> samples, int order, double floor) noexcept {
  assert(samples.size() <= backward_.size());
  const int count = static_cast<int>(samples.size());
  const double weight = precise::taper(samples.data(), forward_.data(), count);
  std::fill_n(&forward_[count], order, 0.0);
  double* lags = autocorrelation_.data();
  lags[0] = precise::dot(forward_.data(), forward_.data(), count);
  precise::correlate(forward_.data(), count, &forward_[1], lags + 1, order);

  // Levinson (1947) and Durbin (1960).
  begin_fit(order);
  variance_ = lags[0] * (1 + floor) / weight + least_variance;
  for (int stage = 1; stage <= order; ++stage) {
    add_stage(stage, -precise::dot(reversed(stage - 1), lags + 1, stage) / (variance_ * weight));
  }
  end_fit();
}

void Predictor::fit_around_gap(std::span<const double> before, std::span<const double> after, int order,
                               double half_weight_frames, double floor) noexcept {
  assert(before.size() + after.size() <= backward_.size());
  struct Run {
    int start;
    int count;
  };
  const int split = static_cast<int>(before.size());
  const int total = split + static_cast<int>(after.size());
  const Run runs[] = {{0, split}, {split, total - split}};
  std::ranges::copy(after, std::ranges::copy(before, forward_.begin()).out);
  double total_weight = least_variance;
  for (int i = 0; i < total; ++i) {
    const double distance = (i - split) / half_weight_frames;
    weights_[i] = 1 / (1 + distance * distance);
    total_weight += weights_[i];
  }

  begin_fit(order);
  const double* samples = forward_.data();
  variance_ = precise::weighted_products(samples, samples, weights_.data(), total).shared / total_weight +
              least_variance;
  // Burg's method sees only samples, so the floor has to be real noise. The same each time.
  std::minstd_rand random;
  const double noise_span = std::sqrt(12 * floor * variance_);
  for (int i = 0; i < total; ++i)
    forward_[i] += noise_span * (static_cast<double>(random()) / std::minstd_rand::max() - 0.5);
  std::copy_n(forward_.begin(), total, backward_.begin());
  for (int stage = 1; stage <= order; ++stage) {
    double shared = 0;
    double energy = least_variance;
    for (const Run run : runs) {
      if (run.count <= stage) continue;
      // An error spans `stage` samples, and takes the weight of the one nearest to the gap.
      const double* weights = &weights_[run.start == 0 ? stage : run.start];
      const auto sums = precise::weighted_products(&forward_[run.start + stage], &backward_[run.start],
                                                   weights, run.count - stage);
      shared += sums.shared;
      energy += sums.energy;
    }
    const double reflection = -2 * shared / energy;
    add_stage(stage, reflection);
    for (const Run run : runs) {
      if (run.count <= stage) continue;
      precise::cross_add(&forward_[run.start + stage], &backward_[run.start], reflection, run.count - stage);
    }
  }
  end_fit();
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
