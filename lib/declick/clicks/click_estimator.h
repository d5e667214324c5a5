#pragma once

#include <span>
#include <vector>

#include "core/prediction/cholesky.h"
#include "core/prediction/predictor.h"

namespace tsm::declick {

/// Separates a click from the audio under it. Plain least-squares interpolation throws the damaged samples
/// away; this keeps each as far as the click is weak there, after Godsill and Rayner (1998).
class ClickEstimator {
 public:
  explicit ClickEstimator(int longest_click);

  /// Improves `click`, a first guess at what was added to the samples from `damaged` on. Nothing at all is
  /// known of the last `missing` of them. Reads the model's order of samples on either side.
  void refine(const Predictor& model, double error_variance, const double* damaged, std::span<double> click,
              int rounds, int missing = 0) noexcept;

 private:
  BandedCholesky solver_;
  std::vector<double> slopes_;
  std::vector<double> stiffness_;
};

}  // namespace tsm::declick
