#include "declick/classifier/classifier.h"

#include <algorithm>
#include <cmath>

namespace tsm::declick {
namespace {

constexpr nn::Tensor classifier_tensors[] = {
#include "declick/classifier/classifier_weights.inc"
};

// The networks are fitted to the error that a repair leaves, but on a worn record a tick that is left is
// heard more than a needless repair. So this is added to the log odds: the first on clean audio, rising to
// the second.
constexpr double clean_leniency = 0.75;
constexpr double worn_leniency = 3;
// Certain clicks a second, in dB, between which it rises: 0.6 and 6.
constexpr double clean_damage_db = -2;
constexpr double worn_damage_db = 8;
// A drum hit is long, or goes on after its start. So the rise is withheld as the duration passes from 1.3 to
// 3.2 ms, in dB over 1 ms, and as the prediction errors after the candidate grow over those before it.
constexpr double tick_duration_db = 1;
constexpr double hit_duration_db = 5;
constexpr double tick_growth_db = 5;
constexpr double hit_growth_db = 10;

// A candidate this far below a nearby pulse is masked by it, so a repair could only do harm.
constexpr float masked_db = -45;

// 0 at `from` and 1 at `to`, and level beyond them.
double ramp_between(double value, double from, double to) {
  return std::clamp((value - from) / (to - from), 0.0, 1.0);
}

}  // namespace

Perceptron::Perceptron(nn::Weights weights, const std::string& name, int inputs)
    : first_(weights, name + ".first", {inputs, first_units, nn::Activation::relu}),
      second_(weights, name + ".second", {first_units, second_units, nn::Activation::relu}),
      last_(weights, name + ".last", {second_units, 1}) {}

float Perceptron::log_odds(const float* inputs) const noexcept {
  std::array<float, first_units> first{};
  std::array<float, second_units> second{};
  float result = 0;
  first_.apply(inputs, first.data());
  second_.apply(first.data(), second.data());
  last_.apply(second.data(), &result);
  return result;
}

const ClassifierNetworks& ClassifierNetworks::fitted() {
  static const ClassifierNetworks networks{
      {classifier_tensors, "alone", Features::count},
      {classifier_tensors, "in_context", Features::count + DamageHistory::count}};
  return networks;
}

double Classifier::log_odds(const Features& features, double seconds) noexcept {
  std::array<float, Features::count + DamageHistory::count> inputs{};
  std::ranges::copy(features.values, inputs.begin());
  std::ranges::copy(history_.add(networks_->alone.log_odds(inputs.data()), seconds),
                    inputs.begin() + Features::count);
  if (features[Feature::dominance] < masked_db) return -HUGE_VAL;
  const double damage_db = inputs[Features::count + DamageHistory::lasting_damage];
  const double growth_db = features[Feature::errors_soon_after] - features[Feature::errors_before];
  const double boldness = ramp_between(damage_db, clean_damage_db, worn_damage_db) *
                          ramp_between(features[Feature::duration], hit_duration_db, tick_duration_db) *
                          ramp_between(growth_db, hit_growth_db, tick_growth_db);
  return networks_->in_context.log_odds(inputs.data()) + std::lerp(clean_leniency, worn_leniency, boldness);
}

}  // namespace tsm::declick
