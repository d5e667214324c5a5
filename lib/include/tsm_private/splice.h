#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>
#include <span>
#include <vector>

namespace tsm {

/// Hides the step where one run of a processor takes over from another. Samples are interleaved.
class Splice {
 public:
  explicit Splice(std::size_t channels) : channels_(channels) {}

  /// `fading_out` is what the old run would have played next.
  void start(std::vector<float> fading_out) { fading_out_ = std::move(fading_out); }

  /// The frame of `candidates` from which they best match the old audio, so that the two do not cancel.
  /// Among equal matches it takes the one nearest to `ideal`.
  [[nodiscard]] std::size_t best_start(std::span<const float> candidates, std::size_t ideal) const {
    // What the farthest start must gain over the ideal one, as a share of the old audio's energy.
    constexpr double cost_of_moving = 0.05;
    if (ideal == 0 || candidates.size() < fading_out_.size() + 2 * ideal * channels_) return ideal;
    const double energy =
        std::transform_reduce(fading_out_.begin(), fading_out_.end(), fading_out_.begin(), 0.0);
    const auto cost = [&](std::size_t start) {
      const float difference =
          std::transform_reduce(fading_out_.begin(), fading_out_.end(), &candidates[start * channels_], 0.0F,
                                std::plus(), [](float a, float b) { return (a - b) * (a - b); });
      const double distance = std::abs(static_cast<double>(start) / static_cast<double>(ideal) - 1);
      return difference + cost_of_moving * energy * distance;
    };
    std::size_t best = ideal;
    double least = cost(ideal);
    for (std::size_t start = 0; start <= 2 * ideal; ++start) {
      if (const double its_cost = cost(start); its_cost < least) {
        best = start;
        least = its_cost;
      }
    }
    return best;
  }

  /// Cross-fades the new run's output, of which `samples` start at `first_frame`.
  void fade_in(std::span<float> samples, std::size_t first_frame) const {
    const std::size_t frames = fading_out_.size() / channels_;
    const std::size_t last = std::min(frames, first_frame + samples.size() / channels_);
    for (std::size_t frame = first_frame; frame < last; ++frame) {
      const float phase = (static_cast<float>(frame) + 0.5F) / static_cast<float>(frames);
      const float old_share = 0.5F + 0.5F * std::cos(std::numbers::pi_v<float> * phase);
      for (std::size_t c = 0; c < channels_; ++c) {
        float& sample = samples[(frame - first_frame) * channels_ + c];
        const float old = fading_out_[frame * channels_ + c];
        if (old != sample) sample = old_share * old + (1 - old_share) * sample;
      }
    }
  }

 private:
  std::size_t channels_;
  std::vector<float> fading_out_;
};

}  // namespace tsm
