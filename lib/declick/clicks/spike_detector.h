#pragma once

#include <optional>
#include <vector>

#include "core/prediction/predictor.h"
#include "declick/sizes.h"
#include "declick/track.h"

namespace tsm::declick {

struct Spike {
  std::int64_t position;
  /// Its square, and the variance of the errors around it.
  double power;
  double background;
};

/// Finds the spikes that clicks make in the error of prediction, tallest first, while they are being taken
/// out.
class SpikeDetector {
 public:
  explicit SpikeDetector(const Sizes& sizes);

  /// How much audio it reads on either side of a block.
  static int margin(const Sizes& sizes) noexcept;

  /// Measures the errors around `block`. `model` and `audio` must outlive the search.
  void begin(const Predictor& model, double bandwidth, Excerpt& audio, Extent block) noexcept;
  /// Takes account of a change in the audio.
  void update(Extent changed) noexcept;
  /// Leaves the background as it is, where update() lowers it as clicks go.
  void update_spikes(Extent changed) noexcept;

  /// Where the tallest is, even if it is too low to count.
  [[nodiscard]] std::int64_t tallest_place() noexcept;
  /// The tallest of at least that many standard deviations of its background. Gives no place twice.
  [[nodiscard]] std::optional<Spike> next(double least_spike) noexcept;
  /// Gives no more spikes in `extent`.
  void pass_over(Extent extent) noexcept;

 private:
  void measure_spikes(Extent range) noexcept;
  void measure_levels(Extent range) noexcept;
  void refresh_cells(Extent range) noexcept;
  [[nodiscard]] std::int64_t tallest_in(int cell) noexcept;
  [[nodiscard]] double background_of(int cell) const noexcept;

  Sizes sizes_;
  const Predictor* model_ = nullptr;
  Excerpt* audio_ = nullptr;
  Extent block_;
  Excerpt errors_;
  Excerpt slopes_;
  Excerpt spike_powers_;
  /// 1 where a spike may still be given, and else 0.
  Excerpt open_;
  std::vector<double> bump_;
  double slope_scale_ = 0;
  double bump_scale_ = 0;
  std::vector<double> levels_;
  std::vector<double> cell_peaks_;
};

}  // namespace tsm::declick
