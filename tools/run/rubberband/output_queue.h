#pragma once

#include <algorithm>
#include <vector>

#include "tsm/tsm.h"

namespace tsm::run {

/// Output that waits for the program, with an array for each channel.
class OutputQueue {
 public:
  explicit OutputQueue(std::size_t channels) : channels_(channels), ends_(channels) {}

  [[nodiscard]] std::size_t size() const { return end_ - begin_; }
  void clear() { begin_ = end_ = 0; }

  /// The queue allocates only when it has to hold more than this.
  void reserve(std::size_t frames) {
    if (frames + chunk <= capacity()) return;
    for (auto& channel : channels_) channel.resize(frames + chunk);
  }

  /// Appends all that the processor can give, and returns the number of frames.
  std::size_t fill_from(tsm_processor* processor) {
    const std::size_t before = size();
    for (std::size_t frames = chunk; frames == chunk; end_ += frames) {
      make_room();
      for (std::size_t c = 0; c < channels_.size(); ++c) ends_[c] = &channels_[c][end_];
      frames = tsm_read_planar(processor, ends_.data(), chunk);
    }
    return size() - before;
  }

  std::size_t take(float* const* output, std::size_t most_frames) {
    const std::size_t frames = std::min(most_frames, size());
    if (frames == 0) return 0;
    for (std::size_t c = 0; c < channels_.size(); ++c) std::copy_n(&channels_[c][begin_], frames, output[c]);
    begin_ += frames;
    if (size() == 0) clear();
    return frames;
  }

 private:
  static constexpr std::size_t chunk = 2048;

  [[nodiscard]] std::size_t capacity() const { return channels_.front().size(); }

  void make_room() {
    if (end_ + chunk <= capacity()) return;
    for (auto& channel : channels_) std::shift_left(channel.data(), channel.data() + end_, begin_);
    end_ -= begin_;
    begin_ = 0;
    if (end_ + chunk > capacity()) reserve(2 * end_);
  }

  std::vector<std::vector<float>> channels_;
  std::vector<float*> ends_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
};

}  // namespace tsm::run
