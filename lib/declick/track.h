#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <span>
#include <vector>

#include "core/sample_queue.h"

namespace tsm::declick {

/// Frames of the stream, from `begin` up to but not including `end`.
struct Extent {
  std::int64_t begin = 0;
  std::int64_t end = 0;

  [[nodiscard]] int size() const noexcept { return static_cast<int>(end - begin); }
  [[nodiscard]] std::int64_t middle() const noexcept { return begin + size() / 2; }
  [[nodiscard]] Extent widened(int frames) const noexcept { return {begin - frames, end + frames}; }
  [[nodiscard]] bool contains(std::int64_t frame) const noexcept { return frame >= begin && frame < end; }
  /// The part that lies in `other`, which may be empty.
  [[nodiscard]] Extent within(Extent other) const noexcept {
    const std::int64_t first = std::clamp(begin, other.begin, other.end);
    return {first, std::clamp(end, first, other.end)};
  }
  [[nodiscard]] bool overlaps(Extent other) const noexcept { return begin < other.end && other.begin < end; }
};

/// One channel of a queue.
class Track {
 public:
  Track(SampleQueue& queue, int channel) : queue_(&queue), channel_(channel) {}

  [[nodiscard]] std::span<float> operator[](Extent extent) const noexcept {
    assert(extent.begin >= queue_->begin() && extent.end <= queue_->end());
    return {queue_->at(channel_, extent.begin), static_cast<std::size_t>(extent.size())};
  }

 private:
  SampleQueue* queue_;
  int channel_;
};

/// Values in double precision for a run of frames, addressed by position in the stream.
class Excerpt {
 public:
  explicit Excerpt(int capacity) : values_(capacity) {}

  /// Moves to `extent`, for the caller to fill.
  std::span<double> cover(Extent extent) noexcept {
    assert(extent.size() <= std::ssize(values_));
    extent_ = extent;
    return (*this)[extent];
  }
  void load(Track track, Extent extent) noexcept { std::ranges::copy(track[extent], cover(extent).begin()); }

  [[nodiscard]] Extent extent() const noexcept { return extent_; }
  double* at(std::int64_t position) noexcept { return values_.data() + (position - extent_.begin); }
  std::span<double> operator[](Extent part) noexcept {
    assert(part.begin >= extent_.begin && part.end <= extent_.end);
    return {at(part.begin), static_cast<std::size_t>(part.size())};
  }

 private:
  std::vector<double> values_;
  Extent extent_;
};

/// A repair can overshoot, and must not make an infinity of the largest floats.
inline float to_sample(double value) noexcept {
  return static_cast<float>(std::clamp<double>(value, -any_finite_sample, any_finite_sample));
}

}  // namespace tsm::declick
