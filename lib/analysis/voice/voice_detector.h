#pragma once

#include <array>
#include <cstdint>

#include "analysis/decimator.h"

namespace tsm {

/// Tells speech from music. Both can be periodic, but a speaker's pitch glides where a player holds a note.
class VoiceDetector {
 public:
  explicit VoiceDetector(Format format);

  /// Forgets the past and goes on from `position`.
  void start(std::int64_t position) noexcept;
  /// Takes in the input up to `horizon`, skipping what has left the queue.
  void advance(const SampleQueue& input, ChannelSet channels, std::int64_t horizon) noexcept;

  [[nodiscard]] bool speaking() const noexcept { return speaking_; }
  /// The share of the recent audio in which one clear note was held, with or without a vibrato.
  [[nodiscard]] float held_share() const noexcept;
  /// The share of it that glided as speech does.
  [[nodiscard]] float gliding_share() const noexcept {
    return total_ > 0 && !has_vibrato() ? gliding_ / total_ : 0;
  }
  /// The lowest and the highest level of the last 1.5 seconds.
  [[nodiscard]] float floor() const noexcept { return floor_; }
  [[nodiscard]] float peak() const noexcept { return peak_; }
  /// The level at a recent position, as a share of the recent peak.
  [[nodiscard]] float loudness_at(std::int64_t position) const noexcept;

 private:
  struct Frame {
    float level = 0;
    /// In seconds, or 0 where the audio is not periodic.
    float period = 0;
    /// The root of the mean squared frequency, in hertz.
    float brightness = 0;
  };

  Frame measure(const SampleQueue& input, ChannelSet channels) noexcept;
  [[nodiscard]] float clearest_period() const noexcept;
  [[nodiscard]] bool has_vibrato() const noexcept;
  void weigh_pitch(Frame frame) noexcept;
  void weigh_level(float level) noexcept;

  Decimator decimator_;
  float low_rate_;
  int step_;
  int window_;  // in decimated samples
  AlignedVector<float> match_;

  std::int64_t position_ = 0;
  Frame last_;
  std::array<float, 4> glides_{};  // the newest first; they span half a cycle of a vibrato
  // Recent sums of the frames' levels.
  float gliding_ = 0;
  float held_ = 0;
  float total_ = 0;
  // Recent sums of the glides' squares, and of their products with those half a cycle of a vibrato earlier.
  float glide_power_ = 0;
  float glide_echo_ = 0;
  std::array<float, 75> levels_{};  // of the last 1.5 seconds, in which a speaker pauses
  std::size_t frames_ = 0;
  float floor_ = 0;
  float peak_ = 0;
  bool speaking_ = false;
};

}  // namespace tsm
