#pragma once

#include <functional>
#include <optional>
#include <string>

#include "common/audio_format.h"
#include "tsm/declicker.h"
#include "tsm/denoiser.h"

namespace tsm::conform {

/// Changes a track after it is stretched, on the output's timeline.
class AudioEffect {
 public:
  AudioEffect() = default;
  AudioEffect(const AudioEffect&) = delete;
  AudioEffect& operator=(const AudioEffect&) = delete;
  virtual ~AudioEffect() = default;

  /// Is given all of the track in order, and keeps the size of each block.
  virtual void apply(Samples& block) = 0;
  /// What follows the track's end. Is called until it gives nothing.
  virtual Samples tail() = 0;
};

/// What to do about peaks that the output cannot hold.
enum class Peaks { limit, lower, leave };

struct AudioSettings {
  bool pitch_follows_speed = false;
  double semitones = 0;
  /// Empty, or 0, to keep each track's own.
  std::string codec;
  std::int64_t bit_rate = 0;
  int sample_rate = 0;
  std::optional<Peaks> peaks;
  /// The highest true peak to let through, in dBTP.
  std::optional<double> ceiling_db;
  std::optional<DeclickSettings> declick;
  std::optional<DenoiseSettings> denoise;
  /// What to measure before and after, for the summary and the plot.
  bool measure_loudness = false;
  bool draw_spectrograms = false;
  /// Makes an effect for a track, which then starts at time 0. It is called on any thread, and twice for a
  /// track that is measured first.
  std::function<std::unique_ptr<AudioEffect>(const AVStream& source, const AudioFormat&, const Timeline&)>
      after_stretch;
  /// If set, makes what changes the speed, in place of a Stretcher. Any shift by `semitones` follows it.
  std::function<std::unique_ptr<Processor>(Format, Ratio tempo, const TimeMap&)> make_stretcher;

  [[nodiscard]] bool restores() const { return declick || denoise; }
  /// Whether they ask for more than a change of speed, rate or codec.
  [[nodiscard]] bool have_effects() const { return semitones != 0 || restores() || after_stretch; }
};

}  // namespace tsm::conform
