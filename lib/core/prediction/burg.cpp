#include "core/prediction/burg.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <random>

#include "core/prediction/lattice_kernels.h"
#include "core/prediction/precise_kernels.h"

namespace tsm {
namespace {

// Nearer to 1, a sum of floats cannot tell a reflection from 1, where the model has no error left.
constexpr double greatest_lattice_reflection = 1 - 2e-6;

}  // namespace

BurgFit::BurgFit(int max_frames) : forward_(max_frames), backward_(max_frames), weights_(max_frames) {}

void BurgFit::begin(std::span<const double> before, std::span<const double> after, double half_weight_frames,
                    double floor) noexcept {
  assert(before.size() + after.size() <= forward_.size());
  const int split = static_cast<int>(before.size());
  const int total = split + static_cast<int>(after.size());
  runs_ = {{{0, split}, {split, total - split}}};
  variance_ = (precise::dot(before.data(), before.data(), split) +
               precise::dot(after.data(), after.data(), total - split)) /
                  total +
              Predictor::least_variance;
  scale_ = std::sqrt(variance_);
  stage_ = 0;
  reflection_ = 0;
  total_weight_ = 0;

  // Burg's method sees only samples, so the floor has to be real noise. The same each time.
  std::minstd_rand random;
  const double noise_span = std::sqrt(12 * floor);
  const double gain = 1 / scale_;
  for (int i = 0; i < total; ++i) {
    const double noise = noise_span * (static_cast<double>(random()) * (1.0 / std::minstd_rand::max()) - 0.5);
    forward_[i] = backward_[i] =
        static_cast<float>((i < split ? before[i] : after[i - split]) * gain + noise);
    const auto distance = static_cast<float>((i - split) / half_weight_frames);
    weights_[i] = 1 / (1 + distance * distance);
    total_weight_ += weights_[i];
  }
}

void BurgFit::add_stage(Predictor& model) noexcept {
  ++stage_;
  double shared = 0;
  double energy = Predictor::least_variance;
  for (const Run run : runs_) {
    const int count = run.count - stage_;
    if (count <= 0) continue;
    // An error spans `stage_` samples, and takes the weight of the one nearest to the gap.
    const bool is_before = run.start == 0;
    const lattice::Products sums =
        lattice::advance(&forward_[run.start], &backward_[run.start], static_cast<float>(reflection_),
                         &weights_[is_before ? stage_ : run.start], count);
    shared += sums.shared;
    energy += sums.energy;
    total_weight_ -= weights_[is_before ? stage_ - 1 : run.start + count];
  }
  reflection_ = static_cast<float>(
      std::clamp(-2 * shared / energy, -greatest_lattice_reflection, greatest_lattice_reflection));
  model.add_stage(reflection_);
  variance_ = scale_ * scale_ * energy * (1 - reflection_ * reflection_) / (2 * std::max(total_weight_, 1.0));
}

}  // namespace tsm
