#pragma once

#include <span>
#include <vector>

#include "core/aligned.h"
#include "denoise/bands.h"
#include "denoise/framing.h"

namespace tsm::denoise {

/// One bin's ratio of power to noise says little, as noise alone spreads it over 20 dB. The cues are averages
/// of it over other reaches of time and frequency, which say more.
class Cues {
 public:
  enum Kind {
    own,        // the bin itself
    beside,     // with the bin on either side
    patch,      // those, from a little before to a little after
    held,       // the bin over the last fifth of a second
    habit,      // the bin over the last seconds
    overtones,  // the bins an octave and a fifth away
    region,     // a kilohertz around it
    voice,      // the whole range of a voice
    lately,     // the greatest swell of that range, or of the treble, in the last second or so
    busy,       // the mean of that swell
    height,     // no ratio, but 1 except in the bass, where noise comes in gusts
    count
  };

  /// The cues are those of the frame this many hops before the newest.
  static constexpr int lookahead = 3;

  explicit Cues(const Framing& framing);

  void reset() noexcept;
  void add(std::span<const float> power, std::span<const float> noise) noexcept;
  /// Log2 of one cue, for each bin.
  [[nodiscard]] std::span<const float> operator[](int kind) const noexcept { return logarithms_[kind]; }

 private:
  [[nodiscard]] std::span<float> ratios(int age) noexcept {
    return ratios_[(newest_ + ratios_.count() - age) % ratios_.count()];
  }
  void set(Kind kind, std::span<const float> values) noexcept;
  void set(Kind kind, float value) noexcept;
  void look_across_frequency() noexcept;
  void look_across_time(std::span<const float> power, std::span<const float> noise) noexcept;
  void count_votes() noexcept;
  void follow_swell(float swell) noexcept;
  void follow_treble(float swell) noexcept;

  Framing framing_;
  Band voice_range_;
  Band treble_;
  int newest_ = 0;
  Rows<float> ratios_;
  Rows<float> logarithms_;
  std::vector<float> recent_;
  std::vector<float> lasting_;
  std::vector<float> usual_power_;
  std::vector<float> noise_peak_;  // lags a fall by 3 dB, so that mere wavering is no fall
  std::vector<float> votes_;       // summed from bin 0 up
  std::vector<float> blurred_;
  std::vector<float> scratch_;
  float swell_ = 1;
  float lately_ = 1;
  float treble_lately_ = 1;
  float busy_ = 1;
};

}  // namespace tsm::denoise
