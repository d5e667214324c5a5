#pragma once

#include <cstdint>
#include <limits>
#include <span>

#include "core/aligned.h"

namespace tsm {

/// Far above any real audio (+96 dBFS), and low enough that sums of squares stay finite.
inline constexpr float loudest_sample = 65536;
inline constexpr float any_finite_sample = std::numeric_limits<float>::max();

/// A window of fixed capacity on a stream. Frames are addressed by their position in the stream, and each
/// channel is contiguous.
class SampleQueue {
 public:
  SampleQueue(int channels, int capacity);

  [[nodiscard]] int channels() const noexcept { return channels_; }
  [[nodiscard]] std::int64_t begin() const noexcept { return begin_; }
  [[nodiscard]] std::int64_t end() const noexcept { return end_; }
  [[nodiscard]] int size() const noexcept { return static_cast<int>(end_ - begin_); }
  [[nodiscard]] int room() const noexcept { return capacity_ - size(); }

  /// Valid from begin() to end(), until the next append.
  [[nodiscard]] const float* at(int channel, std::int64_t position) const noexcept {
    return samples_.data() + stride_ * channel + (position - origin_);
  }
  float* at(int channel, std::int64_t position) noexcept {
    return samples_.data() + stride_ * channel + (position - origin_);
  }

  /// Empties the queue; the next frame appended gets `position`.
  void reset(std::int64_t position) noexcept;

  // The caller keeps within room().
  /// Takes interleaved frames, with those that are not finite as 0 and the rest clamped to +-limit.
  void append(std::span<const float> samples, float limit = loudest_sample) noexcept;
  void append_silence(int frames) noexcept;
  /// Adds frames for the caller to fill through at().
  void extend(int frames) noexcept;

  /// Interleaves the frames from `position` on into all of `samples`.
  void copy_to(std::span<float> samples, std::int64_t position) const noexcept;
  void discard_before(std::int64_t position) noexcept;

 private:
  int channels_;
  int capacity_;
  std::size_t stride_;
  // Left uninitialised, so that room kept for extreme tempos takes no memory until it is used.
  std::vector<float, UnfilledAllocator<float>> samples_;
  std::int64_t origin_ = 0;  // the position of each row's first element
  std::int64_t begin_ = 0;
  std::int64_t end_ = 0;
};

}  // namespace tsm
