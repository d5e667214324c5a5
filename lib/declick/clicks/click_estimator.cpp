#include "declick/clicks/click_estimator.h"

#include <algorithm>

namespace tsm::declick {
namespace {

// The click's power at a sample is averaged over this share of its length to either side, which bridges the
// zero crossings of its ringing.
constexpr double envelope_reach = 0.25;
// As a share of the audio's error, so that an envelope of zero can still grow.
constexpr double least_envelope = 1e-6;

}  // namespace

ClickEstimator::ClickEstimator(int longest_click)
    : solver_(longest_click), slopes_(longest_click), stiffness_(longest_click) {}

void ClickEstimator::refine(const Predictor& model, double error_variance, const double* damaged,
                            std::span<double> click, int rounds, int missing) noexcept {
  const int size = static_cast<int>(click.size()) - missing;
  const auto slopes = std::span(slopes_).first(click.size());
  std::fill_n(stiffness_.begin() + size, missing, 0.0);
  model.slopes(damaged, slopes);
  const int reach = std::max(1, static_cast<int>(envelope_reach * size));
  for (int round = 0; round < rounds; ++round) {
    for (int i = 0; i < size; ++i) {
      const int first = std::max(0, i - reach);
      const int last = std::min(size - 1, i + reach);
      double energy = least_envelope * error_variance;
      for (int j = first; j <= last; ++j) energy += click[j] * click[j];
      stiffness_[i] = error_variance * (last - first + 1) / energy;
    }
    if (!solver_.solve(model.curvature(), stiffness_, slopes, click)) return;
  }
}

}  // namespace tsm::declick
