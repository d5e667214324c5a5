#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace tsm::gst {

/// Hides the step where one run of a processor takes over from another. Samples are interleaved.
class Splice {
 public:
  explicit Splice(std::size_t channels) : channels_(channels) {}

  /// `fading_out` is what the old run would have played next.
  void start(std::vector<float> fading_out) { fading_out_ = std::move(fading_out); }
  [[nodiscard]] std::size_t frames() const { return fading_out_.size() / channels_; }

  /// The frame of `candidates` from which they are most like the old audio, so that the two do not cancel.
  /// Of equals it takes the one nearest to `ideal`.
  [[nodiscard]] std::size_t best_start(std::span<const float> candidates, std::size_t ideal) const;
  /// Cross-fades the new run's output, of which `samples` start at `first_frame`.
  void fade_in(std::span<float> samples, std::size_t first_frame) const;

 private:
  std::size_t channels_;
  std::vector<float> fading_out_;
};

}  // namespace tsm::gst
