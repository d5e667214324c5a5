#pragma once

#include "analysis/voice/voice_detector.h"
#include "analysis/voice/voice_mask.h"

namespace tsm {

/// Tells a voice with music under it from one with only a room's noise. Loud music shows in the pauses'
/// level; faint music only in a mask, which a voice alone is spared for as long as its pauses get no louder.
class AccompanimentDetector {
 public:
  explicit AccompanimentDetector(Format format) : sample_rate_(static_cast<float>(format.sample_rate)) {}

  /// There is taken to be music until masks have shown that there is none.
  void reset() noexcept;
  /// `mask` is that of a grain of this many frames.
  void take(const VoiceMask& mask, const VoiceDetector& voice, int frames) noexcept;
  /// Judges anew with the latest levels.
  bool heard(const VoiceDetector& voice) noexcept;
  /// Whether recent masks have shown audio that is surely no voice's, as notes are and room noise is not.
  [[nodiscard]] bool shows_music() const noexcept;

 private:
  float sample_rate_;
  // Running sums of the magnitudes, and of those that are surely no voice's.
  float whole_ = 0;
  float other_ = 0;
  float seconds_seen_ = 0;
  float known_floor_ = 0;  // the pauses' level at the last mask
  bool heard_ = true;
};

}  // namespace tsm
