#pragma once

#include "match/join/correlation.h"

namespace tsm::match {

/// Weighs the features by what they looked like in this pair's own matches and mismatches.
class FrameClassifier {
 public:
  /// No one frame decides.
  static constexpr float strongest_log_odds = 6;

  FrameClassifier(const CompactAudio& dub, const CompactAudio& film, const Reel& reel,
                  std::span<const Excerpt> matching);

  /// For each print_seconds, the logarithm of the odds that the two are in the same place.
  std::vector<float> log_odds(const Alignment& alignment, double film_from, int count);

 private:
  static constexpr int classes = 10;
  struct Table {
    std::array<float, classes - 1> edges{};
    std::array<float, classes> log_ratios{};

    [[nodiscard]] std::size_t class_of(float value) const noexcept;
    [[nodiscard]] float log_ratio_of(float value) const noexcept { return log_ratios[class_of(value)]; }
  };
  using Examples = std::span<const CorrelationMeter::Correlation>;

  void tabulate(Examples same, Examples different);
  void weigh(Examples same, Examples different);
  [[nodiscard]] float log_odds_of(const CorrelationMeter::Correlation& correlation) const noexcept;

  CorrelationMeter meter_;
  std::array<Table, CorrelationMeter::features> tables_;
  std::array<float, CorrelationMeter::features + 1> weights_{};
};

}  // namespace tsm::match
