#include "declick/classifier/classifier.h"

#include <algorithm>
#include <cmath>

namespace tsm::declick {
namespace {

constexpr nn::Tensor classifier_tensors[] = {
#include "declick/classifier/classifier_weights.inc"
};

// Added to the log odds. On the clips kept aside from fitting, up to this gains 0.4 dB, and more gains only
// false repairs.
constexpr double leniency = 0.5;

// What lies this far under a pulse beside it is masked, and not worth the risk.
constexpr float masked_db = -45;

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
  return networks_->in_context.log_odds(inputs.data()) + leniency;
}

}  // namespace tsm::declick
