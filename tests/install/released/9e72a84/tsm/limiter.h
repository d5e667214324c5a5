#pragma once

#include <memory>

#include "tsm/processor.h"

namespace tsm {

struct LimiterSettings {
  static constexpr double lowest_ceiling_db = -60;
  static constexpr double highest_ceiling_db = 24;

  /// The highest true peak to let through, in dB above full scale. A lossy encoder needs -1 or less.
  double ceiling_db = -0.2;
  /// Keeps latency() within 2.4 ms, and not 8 ms.
  bool low_latency = false;
  /// Where peaks are so dense that the sound would get quieter, raises what lies between them.
  bool keep_loudness = false;
};

/// What a Limiter has done since its last reset.
struct LimiterReport {
  /// The highest true peak of the input, in dB above full scale; minus infinity for silence.
  double highest_peak_db;
  /// At least 0.
  double deepest_reduction_db;
  std::int64_t frames_changed;
};

/// Holds true peaks (those between samples too) under a ceiling, with one gain for all channels. Frames
/// more than 8 ms before and 100 ms after any such peak (160 ms with keep_loudness) stay bit for bit the
/// same.
class TSM_API Limiter final : public Processor {
 public:
  explicit Limiter(Format format, const LimiterSettings& settings = {});
  ~Limiter() override;

  std::size_t write(std::span<const float> samples) noexcept override;
  std::size_t read(std::span<float> samples) noexcept override;
  void finish() noexcept override;
  void reset_at(std::int64_t start_frame) noexcept override;
  [[nodiscard]] std::size_t latency() const noexcept override;

  /// Peaks in the frames written from now on are measured and let through. The latency stays, and a reduction
  /// under way ends smoothly. A reset keeps this setting.
  void set_bypassed(bool bypassed) noexcept;

  /// Complete once read() has given the last frame.
  [[nodiscard]] LimiterReport report() const noexcept;

 private:
  class Stream;
  std::unique_ptr<Stream> stream_;
};

}  // namespace tsm
