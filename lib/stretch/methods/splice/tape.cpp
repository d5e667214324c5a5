#include "stretch/methods/splice/tape.h"

#include <cassert>

#include "core/kernels.h"
#include "stretch/methods/fade.h"

namespace tsm {

Tape::Tape(int channels, int length) : length_(length), rows_(channels, 2 * length) {}

void Tape::start(const Readable& input, std::int64_t position) noexcept {
  position_ = position;
  shift_ = first_ = size_ = 0;
  fill(input, 0);
}

void Tape::fill(const Readable& input, int needed) noexcept {
  assert(needed <= length_);
  const std::int64_t from = position_ + size_ + shift_;
  const auto count = from < input.begin
                         ? 0
                         : static_cast<int>(std::clamp<std::int64_t>(input.end - from, 0, length_ - size_));
  const int missing = std::max(0, needed - size_ - count);
  for (int c = 0; c < rows_.count(); ++c) {
    if (count > 0) std::copy_n(input.samples.at(c, from), count, at(c, size_));
    std::fill_n(at(c, size_ + count), missing, 0.0F);
  }
  size_ += count + missing;
}

void Tape::play(Rows<float>& output, int frames) noexcept {
  assert(frames <= size_);
  for (int c = 0; c < rows_.count(); ++c) kernels::add_scaled(at(c, 0), 1, output[c].data(), frames);
  position_ += frames;
  first_ += frames;
  size_ -= frames;
  if (first_ > length_) {
    for (int c = 0; c < rows_.count(); ++c) std::copy_n(at(c, 0), size_, rows_[c].data());
    first_ = 0;
  }
}

void Tape::join(const Readable& input, std::int64_t shift, int offset, int fade) noexcept {
  assert(offset >= 0 && offset + fade <= size_);
  if (shift == shift_) return;
  const Excerpt next = input.excerpt(position_ + offset + shift, fade);
  for (int c = 0; c < rows_.count(); ++c) fade_between(at(c, offset), next[c], at(c, offset), fade);
  size_ = offset + fade;
  shift_ = shift;
}

void Tape::repeat(int lag, int fade) noexcept {
  assert(lag + fade <= size_);
  size_ = std::min(size_ + lag, length_);
  for (int c = 0; c < rows_.count(); ++c) {
    float* wave = at(c, 0);
    // Backward, so that each frame is read before it is replaced.
    std::copy_backward(wave + fade, wave + size_ - lag, wave + size_);
    for (int i = fade - 1; i >= 0; --i) wave[lag + i] += (wave[i] - wave[lag + i]) * fade_weight(i, fade);
  }
  shift_ -= lag;
}

}  // namespace tsm
