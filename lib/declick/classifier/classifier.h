#pragma once

#include <string>

#include "declick/classifier/damage_history.h"
#include "declick/classifier/features.h"
#include "nn/dense.h"

namespace tsm::declick {

/// A perceptron with two hidden layers, from features to log odds. tools/fit/declick/model.py is the same in
/// PyTorch.
class Perceptron {
 public:
  Perceptron(nn::Weights weights, const std::string& name, int inputs);

  [[nodiscard]] float log_odds(const float* inputs) const noexcept;

 private:
  static constexpr int first_units = 64;
  static constexpr int second_units = 32;

  nn::Dense first_;
  nn::Dense second_;
  nn::Dense last_;
};

struct ClassifierNetworks {
  /// They are decoded at the first call, and then serve every declicker.
  static const ClassifierNetworks& fitted();

  /// Sees the features of one candidate.
  Perceptron alone;
  /// Also sees the history of what the first made of the candidates before.
  Perceptron in_context;
};

/// Tells clicks from the sharp parts of the audio, for the candidates of one channel in their order.
class Classifier {
 public:
  void reset() noexcept { history_ = {}; }

  /// The natural logarithm of the odds that repairing the candidate does good. `seconds` is its time in the
  /// stream.
  [[nodiscard]] double log_odds(const Features& features, double seconds) noexcept;

 private:
  const ClassifierNetworks* networks_ = &ClassifierNetworks::fitted();
  DamageHistory history_;
};

}  // namespace tsm::declick
