#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace tsm {

/// Converts between a caller's planar arrays and interleaved frames, a block at a time.
class PlanarBuffer {
 public:
  /// Few enough to stay in the cache with any number of channels.
  static constexpr std::size_t capacity = 512;

  explicit PlanarBuffer(int channels) : channels_(channels), samples_(capacity * channels_) {}

  /// Room for at most `capacity` frames.
  std::span<float> first(std::size_t frames) noexcept {
    return std::span(samples_).first(frames * channels_);
  }

  std::span<float> gather(const float* const* planes, std::size_t offset, std::size_t frames) noexcept {
    for (std::size_t c = 0; c < channels_; ++c) {
      for (std::size_t i = 0; i < frames; ++i) samples_[i * channels_ + c] = planes[c][offset + i];
    }
    return first(frames);
  }

  void scatter(float* const* planes, std::size_t offset, std::size_t frames) const noexcept {
    for (std::size_t c = 0; c < channels_; ++c) {
      for (std::size_t i = 0; i < frames; ++i) planes[c][offset + i] = samples_[i * channels_ + c];
    }
  }

 private:
  std::size_t channels_;
  std::vector<float> samples_;
};

}  // namespace tsm
