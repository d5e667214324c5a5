#pragma once

#include <memory>

#include "tsm/processor.h"
#include "tsm/stretch_settings.h"

namespace tsm {

/// Changes speed and keeps pitch. N input frames give N / tempo output frames, rounded with halves up.
/// A stream that has run at tempo 1 since its last reset passes bit-exact.
class TSM_API Stretcher final : public Processor {
 public:
  /// Wider than the elements' `tempo`, which a segment rate or a pitch shift multiplies.
  static constexpr double min_tempo = 1.0 / 128;
  static constexpr double max_tempo = 128;
  /// In seconds: see set_pauses().
  static constexpr double longest_min_pause = 10;

  explicit Stretcher(Format format, const StretchSettings& settings = {});
  ~Stretcher() override;

  std::size_t write(std::span<const float> samples) noexcept override;
  std::size_t read(std::span<float> samples) noexcept override;
  void finish() noexcept override;
  void reset_at(std::int64_t start_frame) noexcept override;
  [[nodiscard]] std::size_t latency() const noexcept override;

  /// How many frames to write now so that read() can give `output_frames`; write() takes them all. A host
  /// that writes no more than this hears a change of tempo as early as can be. Where a time map or the speech
  /// sets the tempo, or the input would not fit at once, read() may give fewer: ask again for the rest.
  [[nodiscard]] std::size_t input_needed(std::size_t output_frames) noexcept;

  /// Applies from the next frame written. `tempo` is for what follows the time map; `speed` multiplies both,
  /// as a player's speed does. Returns false, and changes nothing, if a product is out of range or the method
  /// cannot follow it.
  bool set_tempo(Ratio tempo, Ratio speed = {}) noexcept;

  /// Gives all channels the same processing from now on, also those that share no audio, so that stems still
  /// sum to their mix. A reset keeps this.
  void link_channels() noexcept;

  /// Replaces StretchSettings::pause_tempo. The first `min_pause_seconds` of input in each pause keep their
  /// tempo, so no shorter pause changes. The first pause tempo other than 1 adds 0.27 s of look-ahead to
  /// latency(), which stays until a reset. Returns false, and changes nothing, if a value is out of range or
  /// the method cannot follow a pause tempo.
  bool set_pauses(double pause_tempo, double min_pause_seconds = 0) noexcept;
  /// The output frames that the pause tempo has saved since the last reset; negative if it is below 1.
  [[nodiscard]] double saved_frames() const noexcept;

  /// The time map in use, in frames since the last reset. It is exact up to the last frame written, and
  /// continues in a straight line from there. Frames that have been read stay known for at least a second of
  /// output, so a player can ask for the one being heard. Where the tempo depends on the audio, the last
  /// 0.3 s written are an estimate until finish().
  [[nodiscard]] double input_position(double output_frame) const noexcept;
  [[nodiscard]] double output_position(double input_frame) const noexcept;

 private:
  class Driver;
  std::unique_ptr<Driver> driver_;
};

}  // namespace tsm
