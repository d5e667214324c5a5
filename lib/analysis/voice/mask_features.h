#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "analysis/channel_set.h"
#include "core/aligned.h"
#include "core/fft.h"

namespace tsm {

struct GrainSpectrum {
  /// For each channel of the stream, of which only `channels` count.
  std::span<const Complex* const> spectra;
  ChannelSet channels;
  /// The root of their summed power.
  const float* magnitude;
  /// How many bins each bin's frequency lies above its centre.
  const float* deviation;
  /// Frames since the grain before, and frames over which the frequencies were measured.
  int step;
  int measured;
};

/// Describes each bin by what sets a voice apart from music: how new it is, how steady its frequency, how
/// narrow its peak and where it comes from. The weights must be fitted again if a feature changes.
class MaskFeatures {
 public:
  /// The rows, in the order that the weights expect.
  enum Feature {
    level,
    frequency,
    over_last_grain,
    over_average,
    over_floor,
    over_ceiling,
    over_neighbours,
    over_band,
    band_over_floor,
    unsteady_in_time,
    unsteady_in_frequency,
    unsteady_neighbours,
    newly_unsteady,
    slope_real,
    slope_imag,
    off_axis,
    count
  };

  /// `ahead` frames of the window lie after a grain's centre.
  MaskFeatures(Format format, int bins, int window, int ahead);

  void reset() noexcept { started_ = false; }
  void take(const GrainSpectrum& grain) noexcept;

  [[nodiscard]] const Rows<float>& rows() const noexcept { return features_; }
  /// The highest recent power of all bins together; above 0.
  [[nodiscard]] float peak_power() const noexcept { return peak_ + 1e-12F; }

 private:
  enum Scratch { power_row, padded_row, along_real_row, along_imag_row, scratch_rows };
  // The running averages of the level come first.
  enum Memory { unsteadiness_row = 4, deviation_row, memory_rows };

  /// How far an average with this memory moves in this step.
  [[nodiscard]] float share(int step, float seconds) const noexcept;
  float* row(Feature feature) noexcept { return features_[feature].data(); }
  void average_across(const float* values, int width, float* out) noexcept;
  void take_levels(const GrainSpectrum& grain) noexcept;
  void take_steadiness(const GrainSpectrum& grain) noexcept;
  void take_direction(const GrainSpectrum& grain) noexcept;
  void discount_direction(const GrainSpectrum& grain) noexcept;

  int bins_;
  int window_;
  float sample_rate_;
  Complex centring_;  // takes out of a slope the phase that a sound at the grain's centre has
  Rows<float> features_;
  Rows<float> scratch_;
  Rows<float> memory_;
  std::vector<float> axis_;  // for each channel: where new audio has mostly come from, at any length
  // Running sums of the magnitudes that stand above the floor.
  float new_sound_ = 0;
  float new_off_axis_ = 0;
  float peak_ = 0;
  bool started_ = false;
};

}  // namespace tsm
