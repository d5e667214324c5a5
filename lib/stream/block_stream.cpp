#include "stream/block_stream.h"

#include <algorithm>

#include "core/denormals.h"

namespace tsm {

void BlockStream::restart_at(std::int64_t position) noexcept {
  written_ = delivered_ = position;
  output_end_ = unlimited;
}

std::size_t BlockStream::write(std::span<const float> samples) noexcept {
  const std::size_t frames = std::min(samples.size() / channels_, room());
  if (frames == 0) return 0;
  take_input(samples.first(frames * channels_));
  written_ += static_cast<std::int64_t>(frames);
  return frames;
}

std::size_t BlockStream::read(std::span<float> samples, std::int64_t limit) noexcept {
  const std::int64_t first = delivered_;
  const std::int64_t last =
      std::min({first + static_cast<std::int64_t>(samples.size() / channels_), limit, output_end_});
  while (delivered_ < last) {
    if (const std::int64_t end = std::min(last, ready_end()); end > delivered_) {
      give_output(samples.subspan((delivered_ - first) * channels_, (end - delivered_) * channels_),
                  delivered_);
      delivered_ = end;
    } else if (const FlushDenormals flush; !make_block()) {
      break;
    }
  }
  return delivered_ - first;
}

void BlockStream::finish_at(std::int64_t output_end) noexcept {
  if (!finished()) output_end_ = output_end;
}

bool BlockStream::await_input(SampleQueue& input, std::int64_t end) const noexcept {
  if (input.end() >= end) return true;
  if (finished()) input.append_silence(static_cast<int>(end - input.end()));
  return finished();
}

}  // namespace tsm
