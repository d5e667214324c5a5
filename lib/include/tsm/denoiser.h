#pragma once

#include <chrono>
#include <memory>
#include <optional>

#include "tsm/noise_profile.h"
#include "tsm/processor.h"

namespace tsm {

enum class DenoiseMethod {
  /// A network that keeps speech, music and effects, and lowers the steady noise behind them.
  automatic,
  magnitude_subtraction,
  power_subtraction,
  wiener,
  maximum_likelihood,
  /// A Wiener filter that remembers several noises and switches between them.
  switching,
  /// A network that keeps only voices, spoken or sung, and so lowers changing and sudden noises too.
  speech,
};

enum class DenoiseLatency {
  /// About 75 ms for `automatic` and `speech`, and 43 ms for the other methods.
  normal,
  /// At most 25 ms, for calls and monitoring. It takes more CPU, and lowers noise a little less well.
  low,
};

struct DenoiseSettings {
  static constexpr double max_reduction_db = 60;
  static constexpr double max_oversubtraction = 10;
  static constexpr double max_smoothing = 0.95;
  static constexpr std::chrono::milliseconds least_learn_duration{100};

  DenoiseMethod method = DenoiseMethod::automatic;
  /// The greatest attenuation. At 0 the audio passes unchanged.
  double reduction_db = 20;

  // These two shape every method but `automatic` and `speech`.
  /// Multiplies the noise's power; at least 1.
  double oversubtraction = 2;
  /// The share of each gain that is kept from the frame before.
  double smoothing = 0.5;

  /// A span of the stream that holds only noise; none if the duration is 0. What is learned there takes
  /// the place of `profile` and of tracking, and outlasts a reset.
  std::chrono::nanoseconds learn_start{0};
  std::chrono::nanoseconds learn_duration{0};
  /// Takes the place of tracking, up to its highest frequency.
  std::optional<NoiseProfile> profile;

  /// Gives the input minus the cleaned audio.
  bool output_removed = false;
};

/// Lowers background noise, with one gain for all channels. The length stays the same.
class TSM_API Denoiser final : public Processor {
 public:
  explicit Denoiser(Format format, const DenoiseSettings& settings = {});
  Denoiser(Format format, const DenoiseSettings& settings, DenoiseLatency latency);
  ~Denoiser() override;

  std::size_t write(std::span<const float> samples) noexcept override;
  std::size_t read(std::span<float> samples) noexcept override;
  void finish() noexcept override;
  void reset_at(std::int64_t start_frame) noexcept override;
  [[nodiscard]] std::size_t latency() const noexcept override;

  /// Each returns false, and changes nothing, if the value is out of range.
  bool set_reduction(double decibels) noexcept;
  bool set_oversubtraction(double factor) noexcept;
  bool set_smoothing(double share) noexcept;
  void set_output_removed(bool removed) noexcept;

  /// Whether the span to learn from held audio and has passed, or was cut short by finish().
  [[nodiscard]] bool has_learned() const noexcept;
  /// The noise as now known, whether learned, given or tracked; nothing if none is known. Allocates.
  [[nodiscard]] std::optional<NoiseProfile> noise_profile() const;

 private:
  class Stream;
  std::unique_ptr<Stream> stream_;
};

}  // namespace tsm
