#include "declick/classifier/classifier.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "core/kernels.h"
#include "declick/classifier/classifier_weights.h"
#include "declick/levels.h"

namespace tsm::declick {
namespace {

// Added to the log odds. On the clips kept aside from fitting, up to this gains 0.4 dB, and more gains only
// false repairs.
constexpr double leniency = 0.5;

// What lies this far under a pulse beside it is masked, and not worth the risk.
constexpr float masked_db = -45;

// For each unit, `weights` holds a bias and then a weight for each input. Moves past them.
template <std::size_t units>
std::array<float, units> run_layer(const float*& weights, std::span<const float> inputs, float least) {
  std::array<float, units> outputs{};
  for (float& output : outputs) {
    output = std::max(least,
                      weights[0] + kernels::dot(weights + 1, inputs.data(), static_cast<int>(inputs.size())));
    weights += inputs.size() + 1;
  }
  return outputs;
}

template <std::size_t weight_count, std::size_t input_count>
float run_network(const std::array<float, weight_count>& weights,
                  const std::array<float, input_count>& inputs) {
  using fitted::first_units;
  using fitted::second_units;
  static_assert(weight_count == (input_count + 1) * first_units + (first_units + 2) * second_units + 1,
                "the cues have changed: run tools/fit/declick/fit_classifier.py");
  const float* next = weights.data();
  const auto first = run_layer<first_units>(next, inputs, 0);
  const auto second = run_layer<second_units>(next, first, 0);
  return run_layer<1>(next, second, -HUGE_VALF)[0];
}

double probability(double log_odds) { return 1 / (1 + std::exp(std::min(-log_odds, 100.0))); }

}  // namespace

double Classifier::log_odds(const Features& features, double seconds) noexcept {
  const double alone = run_network(fitted::alone, features.values);
  const std::array counts{1.0, probability(alone), probability(alone - fitted::certain_log_odds)};

  std::array<float, Features::count + 2 * counts.size()> inputs{};
  auto input = std::ranges::copy(features.values, inputs.begin()).out;
  for (std::size_t memory = 0; memory < rates_.size(); ++memory) {
    const double span = fitted::memory_seconds[memory];
    const double kept = std::exp((last_seconds_ - seconds) / span);
    for (std::size_t i = 0; i < counts.size(); ++i) {
      double& rate = rates_[memory][i];
      *input++ = ratio_db(rate * kept + fitted::least_rate, 1);
      rate = rate * kept + counts[i] / span;
    }
  }
  last_seconds_ = seconds;
  if (features[Feature::dominance] < masked_db) return -HUGE_VAL;
  return run_network(fitted::in_context, inputs) + leniency;
}

}  // namespace tsm::declick
