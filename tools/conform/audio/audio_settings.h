#pragma once

#include <functional>
#include <optional>
#include <string>

#include "common/audio_format.h"
#include "tsm/processor.h"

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
  /// Without a choice, peaks are limited unless the output is floating point or the samples do not change.
  std::optional<Peaks> peaks;
  /// Makes an effect for a track, which then starts at time 0. It is called on any thread, and twice for a
  /// track that is measured first.
  std::function<std::unique_ptr<AudioEffect>(const AVStream& source, const AudioFormat&, const Timeline&)>
      after_stretch;
  /// If set, makes what changes the speed, in place of a Stretcher. Any shift by `semitones` follows it.
  std::function<std::unique_ptr<Processor>(Format, Ratio tempo, const TimeMap&)> make_stretcher;
};

}  // namespace tsm::conform
