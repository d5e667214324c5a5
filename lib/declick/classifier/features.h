#pragma once

#include <array>
#include <cstddef>

namespace tsm::declick {

/// What the classifier knows of a candidate. Each is a ratio in dB, and "errors" are those of prediction. The
/// background is the power of the errors nearby with all candidates taken out.
enum class Feature {
  // The candidate itself
  prominence,     // the energy of its errors over the background
  height,         // its tallest error over the background
  duration,       // over a millisecond
  length,         // in samples of its band
  loudness,       // its energy over that of a millisecond of the audio
  peak_loudness,  // its peak over the audio's level
  brightness,     // the energy of its errors over that of a white click as loud
  sharpness,      // the share of its energy in its tallest sample
  error_sharpness,
  front_loading,  // its first third over the rest
  asymmetry,      // its errors' sharpness over that of the errors of backward prediction
  softening,      // the audio under it, over the audio just after it

  audibility,  // its peak over the loudest recent audio
  step,        // how far the audio's mean moves across it, over its peak
  agreement,   // the audio with it over what the two would add up to if they had nothing in common
  steepness,   // its tallest step between samples over the audio's typical one

  // The errors that are left around it, over the background: a drum or a raindrop goes on after its start
  errors_far_before,
  errors_before,
  errors_just_before,
  errors_within,
  errors_just_after,
  errors_soon_after,
  errors_after,
  errors_far_after,

  // The audio around it, over its level before
  audio_just_after,
  audio_after,
  audio_far_after,
  predictability,  // that level over the background
  spikiness,       // the background over what the errors' mean magnitude would give for noise
  relief,          // the errors nearby with the candidates in, over the background

  // The pulses of a voice, a trumpet or a synthesizer repeat, and in step with the audio
  dominance,   // its errors over the strongest others
  novelty,     // its distance from the most similar errors, the twin
  twin_lag,    // over a millisecond
  twin_audio,  // how unlike the audio around the twin is to that around it
  triplet,     // its distance from the errors where a third of the series would be
  triplet_audio,

  neighbours,   // the number of candidates in the surroundings
  bandwidth,    // over 16 kHz
  narrowing,    // the share of the band that it fills
  after_start,  // the distance from each end of the stream over the surroundings, up to 0
  before_end,

  count
};

class Features {
 public:
  static constexpr int count = static_cast<int>(Feature::count);

  float& operator[](Feature feature) noexcept { return values[static_cast<std::size_t>(feature)]; }

  float operator[](Feature feature) const noexcept { return values[static_cast<std::size_t>(feature)]; }

  std::array<float, count> values{};
};

}  // namespace tsm::declick
