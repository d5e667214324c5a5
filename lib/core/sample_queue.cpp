#include "core/sample_queue.h"

#include <algorithm>
#include <cassert>
#include <cstring>

#include "core/kernels.h"

namespace tsm {
namespace {

// Spare frames, so that a nearly full queue is not moved for every frame appended.
constexpr int slack = 2048;

// The frames move back to the start once the discarded part is this many times their size, which copies
// little and stays in the cache.
constexpr int dead_to_live = 4;

}  // namespace

SampleQueue::SampleQueue(int channels, int capacity)
    : channels_(channels), capacity_(capacity), stride_(capacity + slack), samples_(stride_ * channels) {}

void SampleQueue::reset(std::int64_t position) noexcept { origin_ = begin_ = end_ = position; }

void SampleQueue::extend(int frames) noexcept {
  assert(frames >= 0 && frames <= room());
  if (end_ + frames - origin_ > capacity_ + slack || begin_ - origin_ > dead_to_live * size() + slack) {
    for (int c = 0; c < channels(); ++c) std::memmove(at(c, origin_), at(c, begin_), size() * sizeof(float));
    origin_ = begin_;
  }
  end_ += frames;
}

void SampleQueue::append(std::span<const float> samples, float limit) noexcept {
  const int frames = static_cast<int>(samples.size() / channels());
  extend(frames);
  kernels::deinterleave(samples.data(), channels(), at(0, end_ - frames), stride_, frames);
  for (int c = 0; c < channels(); ++c) kernels::sanitise(at(c, end_ - frames), limit, frames);
}

void SampleQueue::append_silence(int frames) noexcept {
  extend(frames);
  for (int c = 0; c < channels(); ++c) std::fill_n(at(c, end_ - frames), frames, 0.0F);
}

void SampleQueue::copy_to(std::span<float> samples, std::int64_t position) const noexcept {
  const int frames = static_cast<int>(samples.size() / channels());
  assert(position >= begin_ && position + frames <= end_);
  kernels::interleave(at(0, position), stride_, channels(), samples.data(), frames);
}

void SampleQueue::discard_before(std::int64_t position) noexcept {
  begin_ = std::clamp(position, begin_, end_);
}

}  // namespace tsm
