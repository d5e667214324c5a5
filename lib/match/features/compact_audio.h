#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "tsm/processor.h"

namespace tsm::match {

/// A whole audio track in one channel, at a low rate, with the treble raised, and in eight bits a sample.
class CompactAudio {
 public:
  static constexpr int rate = 8000;

  explicit CompactAudio(Format format);

  void append(std::span<const float> samples);
  [[nodiscard]] double seconds() const noexcept {
    return static_cast<double>(frames_in_) / format_.sample_rate;
  }

  /// Reads samples `step` apart, with the middle one at a time. There is silence outside the track.
  void read(double centre_seconds, double step, std::span<float> samples) const;
  /// The mean power of the 32 ms around a time.
  [[nodiscard]] float power_at(double seconds) const noexcept;

 private:
  static constexpr int block_size = 64;
  struct Block {
    float scale = 0;
    float power = 0;
    std::array<std::int8_t, block_size> samples{};
  };
  // Growing one vector would hold the track twice for a moment.
  static constexpr std::int64_t page_blocks = 4096;

  void mix_down(std::span<const float> samples);
  void decimate();
  void store_block();
  [[nodiscard]] const Block& block_at(std::int64_t index) const noexcept;
  void unpack(std::int64_t first, std::span<float> samples) const noexcept;

  Format format_;
  std::vector<float> channel_weights_;
  int taps_;
  std::vector<float> low_pass_;
  std::vector<float> waiting_;
  std::int64_t waiting_begin_;
  std::int64_t frames_in_ = 0;
  std::int64_t samples_out_ = 0;
  float last_sample_ = 0;
  std::array<float, block_size> block_{};
  std::vector<std::vector<Block>> pages_;
};

}  // namespace tsm::match
