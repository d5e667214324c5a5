#include "tsm/fixed_delay.h"

#include <algorithm>
#include <vector>

#include "core/format.h"
#include "core/planar.h"

namespace tsm {

// The processor's output is read as soon as it is made, and waits in a ring buffer until it is due. Left in
// the processor, it would block the input whenever the true latency is far below the stated one.
class FixedDelay::Line {
 public:
  Line(Format format, Processor& processor)
      : processor_(processor),
        channels_(format.channels),
        delay_(static_cast<std::int64_t>(processor.latency())),
        ring_frames_(delay_ + static_cast<std::int64_t>(piece_frames)),
        ring_(ring_frames_ * channels_),
        planar_(format.channels) {
    reset_at(0);
  }

  [[nodiscard]] std::size_t delay() const { return delay_; }

  void reset_at(std::int64_t start_frame) {
    processor_.reset_at(start_frame);
    taken_ = made_ = 0;
  }

  bool process(std::span<const float> input, std::span<float> output) {
    if (input.size() != output.size() || input.size() % channels_ != 0) {
      std::ranges::fill(output, 0.0F);
      return false;
    }
    bool whole = true;
    for (std::size_t done = 0; done < input.size(); done += piece_frames * channels_) {
      const std::size_t count = std::min(input.size() - done, piece_frames * channels_);
      whole &= take(input.subspan(done, count));
      whole &= give(output.subspan(done, count));
    }
    return whole;
  }

  bool process_planar(const float* const* input, float* const* output, std::size_t frames) {
    bool whole = true;
    for (std::size_t done = 0; done < frames; done += piece_frames) {
      const std::size_t count = std::min(frames - done, piece_frames);
      const std::span<float> piece = planar_.gather(input, done, count);
      whole &= process(piece, piece);
      planar_.scatter(output, done, count);
    }
    return whole;
  }

 private:
  static constexpr std::size_t piece_frames = PlanarBuffer::capacity;

  // The frames from `position` up to `end` or to the ring's end, whichever comes first.
  std::span<float> ring_part(std::int64_t position, std::int64_t end) {
    const std::int64_t place = position % ring_frames_;
    return std::span(ring_).subspan(place * channels_,
                                    std::min(end - position, ring_frames_ - place) * channels_);
  }

  bool take(std::span<const float> input) {
    taken_ += static_cast<std::int64_t>(input.size() / channels_);
    for (;;) {
      const std::size_t written = processor_.write(input);
      input = input.subspan(written * channels_);
      const std::size_t made = processor_.read(ring_part(made_, taken_));
      made_ += static_cast<std::int64_t>(made);
      if (written + made == 0) return input.empty();
    }
  }

  bool give(std::span<float> output) {
    const std::int64_t end = taken_ - delay_;
    const std::int64_t begin = end - static_cast<std::int64_t>(output.size() / channels_);
    const std::int64_t ready_end = std::min(end, made_);
    if (begin < 0 || ready_end < end) std::ranges::fill(output, 0.0F);
    for (std::int64_t position = std::max<std::int64_t>(begin, 0); position < ready_end;) {
      const std::span<const float> part = ring_part(position, ready_end);
      std::ranges::copy(part, output.subspan((position - begin) * channels_).begin());
      position += static_cast<std::int64_t>(part.size() / channels_);
    }
    return ready_end == end;
  }

  Processor& processor_;
  std::size_t channels_;
  std::int64_t delay_;
  std::int64_t ring_frames_;
  std::vector<float> ring_;
  PlanarBuffer planar_;
  std::int64_t taken_ = 0;
  std::int64_t made_ = 0;
};

FixedDelay::FixedDelay(Format format, Processor& processor)
    : line_(std::make_unique<Line>(checked(format), processor)) {}

FixedDelay::~FixedDelay() = default;

std::size_t FixedDelay::delay() const noexcept { return line_->delay(); }
void FixedDelay::reset_at(std::int64_t start_frame) noexcept { line_->reset_at(start_frame); }

bool FixedDelay::process(std::span<const float> input, std::span<float> output) noexcept {
  return line_->process(input, output);
}

bool FixedDelay::process_planar(const float* const* input, float* const* output,
                                std::size_t frames) noexcept {
  return line_->process_planar(input, output, frames);
}

}  // namespace tsm
