#include "tsm_private/input_history.h"

#include <algorithm>
#include <cstring>

#include "tsm_private/sample_format.h"

namespace tsm {
namespace {

template <std::size_t SampleBytes>
void scatter(const std::byte* plane, std::int64_t count, std::size_t bytes_per_frame, std::byte* to) {
  for (std::int64_t i = 0; i < count; ++i) {
    std::memcpy(to + i * bytes_per_frame, plane + i * SampleBytes, SampleBytes);
  }
}

auto scatter_for(std::size_t sample_bytes) {
  switch (sample_bytes) {
    case 2:
      return scatter<2>;
    case 3:
      return scatter<3>;
    case 4:
      return scatter<4>;
    default:
      return scatter<8>;
  }
}

void copy_interleaved(const InputBlock& block, std::int64_t first, std::int64_t count,
                      std::size_t bytes_per_frame, std::byte* to) {
  const std::size_t step = bytes_per_frame / block.planes.size();
  for (std::size_t p = 0; p < block.planes.size(); ++p) {
    const std::byte* from = static_cast<const std::byte*>(block.planes[p]) + first * step;
    if (block.planes.size() == 1) {
      std::memcpy(to, from, count * bytes_per_frame);
    } else {
      scatter_for(step)(from, count, bytes_per_frame, to + p * step);
    }
  }
}

}  // namespace

void InputHistory::append(const InputBlock& block, std::int64_t first, std::int64_t count, bool backward) {
  // Moving what is kept only once as much again is forgotten copies each frame at most once more.
  if (begin_ > stored_from_ && begin_ - stored_from_ >= end_ - begin_) {
    std::memmove(bytes_.data(), at(begin_), (end_ - begin_) * bytes_per_frame_);
    stored_from_ = begin_;
  }
  if (bytes_.size() < offset_of(end_ + count)) bytes_.resize(offset_of(end_ + count));
  const std::span<std::byte> added(bytes_.data() + offset_of(end_), count * bytes_per_frame_);
  copy_interleaved(block, backward ? block.frames - first - count : first, count, bytes_per_frame_,
                   added.data());
  if (backward) reverse_frames(added, bytes_per_frame_);
  end_ += count;
}

void InputHistory::forget_before(std::int64_t frame) { begin_ = std::clamp(frame, begin_, end_); }

}  // namespace tsm
