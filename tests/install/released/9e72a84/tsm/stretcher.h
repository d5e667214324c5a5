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

  /// The time map in use, in frames since the last reset. Exact from the next frame to be read up to the
  /// last one written, and continued in a straight line outside. Where the tempo depends on the sound, the
  /// last 0.3 s written are an estimate until finish().
  [[nodiscard]] double input_position(double output_frame) const noexcept;
  [[nodiscard]] double output_position(double input_frame) const noexcept;

 private:
  class Driver;
  std::unique_ptr<Driver> driver_;
};

}  // namespace tsm
