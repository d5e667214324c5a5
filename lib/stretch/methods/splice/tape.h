#pragma once

#include <algorithm>
#include <cstdint>

#include "stretch/methods/align/excerpt.h"

namespace tsm {

/// The part of the input that may be read now.
struct Readable {
  const SampleQueue& samples;
  std::int64_t begin;
  std::int64_t end;

  /// Moved into range if need be, so that no choice of sizes can read outside.
  [[nodiscard]] Excerpt excerpt(std::int64_t position, int length) const noexcept {
    return Excerpt::of(samples, std::clamp(position, begin, end - length), length);
  }
};

/// The output that is still open to splicing. Past the last splice it is the input, `shift` frames on.
/// Offsets count from the next frame to be played.
class Tape {
 public:
  Tape(int channels, int length);

  void start(const Readable& input, std::int64_t position) noexcept;
  /// Copies all readable input, and pads with silence to hold at least `needed` frames.
  void fill(const Readable& input, int needed) noexcept;
  /// Adds the next frames to the start of `output`, and drops them.
  void play(Rows<float>& output, int frames) noexcept;

  [[nodiscard]] std::int64_t position() const noexcept { return position_; }
  [[nodiscard]] std::int64_t shift() const noexcept { return shift_; }
  [[nodiscard]] Excerpt excerpt(int offset, int length) const noexcept {
    return Excerpt::of(rows_, first_ + offset, length);
  }

  /// From `offset`, fades over to the input at a new shift.
  void join(const Readable& input, std::int64_t shift, int offset, int fade) noexcept;
  /// From offset `lag`, fades over to the tape's own start, so that `lag` frames are played twice.
  void repeat(int lag, int fade) noexcept;

 private:
  float* at(int channel, int offset) noexcept { return rows_[channel].data() + first_ + offset; }

  int length_;
  Rows<float> rows_;  // twice the length, so that it seldom needs moving
  int first_ = 0;
  int size_ = 0;
  std::int64_t position_ = 0;
  std::int64_t shift_ = 0;
};

}  // namespace tsm
