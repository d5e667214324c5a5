#pragma once

#include <memory>

#include "audio/outcome.h"

namespace tsm::conform {

/// Measures what the settings ask for: loudness, a spectrogram, both or neither.
class TrackMeter {
 public:
  /// `span` is the time that the samples will cover.
  TrackMeter(const AudioFormat& format, TimeSpan span, const AudioSettings& settings);
  TrackMeter(const TrackMeter&) = delete;
  TrackMeter& operator=(const TrackMeter&) = delete;
  ~TrackMeter();

  [[nodiscard]] bool active() const { return loudness_ || spectrogram_; }
  void add(std::span<const float> samples);
  [[nodiscard]] Measures finish() const;

 private:
  class LoudnessMeter;
  class SpectrumMeter;

  std::unique_ptr<LoudnessMeter> loudness_;
  std::unique_ptr<SpectrumMeter> spectrogram_;
};

}  // namespace tsm::conform
