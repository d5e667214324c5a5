#pragma once

#include <cstddef>
#include <cstdint>

#include "core/aligned.h"
#include "core/sample_queue.h"

namespace tsm {

/// A view of some frames of every channel.
struct Excerpt {
  const float* first;
  std::ptrdiff_t stride;
  int channels;
  int length;

  static Excerpt of(const SampleQueue& queue, std::int64_t position, int length) noexcept {
    const float* first = queue.at(0, position);
    return {first, queue.channels() > 1 ? queue.at(1, position) - first : 0, queue.channels(), length};
  }
  static Excerpt of(const Rows<float>& rows, int offset, int length) noexcept {
    return {rows[0].data() + offset, static_cast<std::ptrdiff_t>(rows.stride()), rows.count(), length};
  }

  const float* operator[](int channel) const noexcept { return first + channel * stride; }
  [[nodiscard]] std::span<const float> row(int channel) const noexcept {
    return {(*this)[channel], static_cast<std::size_t>(length)};
  }
};

/// Summed over the channels.
float energy_of(Excerpt excerpt) noexcept;

/// The channel to use where a measure needs a single waveform. A sum of the channels could cancel.
int loudest_channel(Excerpt excerpt) noexcept;

/// The index of the highest peak among the first `count` samples.
int highest_peak(const float* wave, int count) noexcept;

}  // namespace tsm
