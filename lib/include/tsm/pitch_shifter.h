#pragma once

#include <memory>

#include "tsm/processor.h"
#include "tsm/ratio.h"
#include "tsm/time_map.h"

namespace tsm {

/// docs/pitchshift.md says which to pick for what.
enum class PitchMethod { automatic, psola, spectral };

/// What may change while the audio plays.
struct PitchShift {
  /// Multiplies frequencies: 2 is an octave up, and a semitone is 2^(1/12).
  double pitch = 1;
  /// Keeps the spectral envelope from following the pitch. `psola` and `spectral` always do.
  bool preserve_formants = false;
  /// Moves the envelope by this factor from where it would otherwise be.
  double formants = 1;
  /// As in Stretcher::set_tempo().
  Ratio tempo = {};
  Ratio speed = {};
};

struct PitchSettings {
  PitchShift shift = {};
  PitchMethod method = PitchMethod::automatic;
  /// As in StretchSettings.
  bool low_latency = false;
  TimeMap time_map = {};
};

/// The shifts over which a PitchShifter keeps one latency. That grows as the lowest pitch falls, and is
/// shorter if the formants can only follow the pitch.
struct PitchRange {
  double lowest_pitch = 0.5;
  double highest_pitch = 2;
  double lowest_formants = 0.5;
  double highest_formants = 2;
  bool may_preserve_formants = true;
};

/// Changes pitch, formants and tempo, each on its own. The output is as long as a Stretcher's would be.
/// A stream in which nothing has been changed since its last reset passes bit-exact.
///
/// The pitch, the formants and the tempo each lie within a factor of 128 of the input's, and of each other.
class TSM_API PitchShifter final : public Processor {
 public:
  explicit PitchShifter(Format format, const PitchSettings& settings = {});
  /// Keeps the length and has one latency(), as FixedDelay needs. It takes no time map, no change of tempo
  /// and no shift outside `range`.
  PitchShifter(Format format, const PitchSettings& settings, const PitchRange& range);
  ~PitchShifter() override;

  std::size_t write(std::span<const float> samples) noexcept override;
  std::size_t read(std::span<float> samples) noexcept override;
  void finish() noexcept override;
  void reset_at(std::int64_t start_frame) noexcept override;
  /// Changes with the shift, unless a range was given.
  [[nodiscard]] std::size_t latency() const noexcept override;

  /// Applies from the next frame written. Returns false, and changes nothing, if it is out of range.
  bool set_shift(const PitchShift& shift) noexcept;

  /// As Stretcher::link_channels().
  void link_channels() noexcept;

  /// As in Stretcher.
  [[nodiscard]] std::size_t input_needed(std::size_t output_frames) noexcept;
  [[nodiscard]] double input_position(double output_frame) const noexcept;
  [[nodiscard]] double output_position(double input_frame) const noexcept;

 private:
  class Chain;
  std::unique_ptr<Chain> chain_;
};

}  // namespace tsm
