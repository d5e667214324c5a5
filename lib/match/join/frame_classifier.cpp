#include "match/join/frame_classifier.h"

#include <algorithm>
#include <cmath>

#include "core/aligned.h"
#include "core/kernels.h"
#include "match/features/fingerprint.h"

namespace tsm::match {
namespace {

constexpr int example_frames = 28;
// The wrong side of a join is often some seconds away, in the same music.
constexpr std::array wrong_places_seconds{2.3, -3.1, 5.9, -7.7, 13.1};
// Added to each class, so that a rare one says little.
constexpr float prior_examples = 8;

bool any_drifts(std::span<const Excerpt> excerpts) {
  return std::ranges::any_of(excerpts, [](const Excerpt& each) { return each.alignment->knots.size() > 1; });
}

}  // namespace

FrameClassifier::FrameClassifier(const CompactAudio& dub, const CompactAudio& film, const Reel& reel,
                                 std::span<const Excerpt> matching)
    : meter_(dub, film, reel, any_drifts(matching)) {
  for (const auto& [alignment, time] : matching) meter_.learn_phase(*alignment, time, example_frames / 2);
  std::vector<CorrelationMeter::Correlation> same;
  std::vector<CorrelationMeter::Correlation> different;
  for (std::size_t i = 0; i < matching.size(); ++i) {
    const auto [alignment, time] = matching[i];
    double wrong_by = wrong_places_seconds[i % wrong_places_seconds.size()];
    if (time + wrong_by < 0 || time + wrong_by + 1 > film.seconds()) wrong_by = -wrong_by;
    std::ranges::copy(meter_.measure(*alignment, time, example_frames), std::back_inserter(same));
    std::ranges::copy(meter_.measure(*alignment, time, example_frames, wrong_by),
                      std::back_inserter(different));
  }
  tabulate(same, different);
  weigh(same, different);
}

std::size_t FrameClassifier::Table::class_of(float value) const noexcept {
  return std::ranges::count_if(edges, [=](float edge) { return value > edge; });
}

void FrameClassifier::tabulate(Examples same, Examples different) {
  for (std::size_t feature = 0; feature < tables_.size(); ++feature) {
    Table& table = tables_[feature];
    std::vector<float> values;
    for (const Examples examples : {same, different}) {
      for (const auto& correlation : examples) values.push_back(correlation[feature]);
    }
    std::ranges::sort(values);
    for (std::size_t i = 0; i < table.edges.size(); ++i)
      table.edges[i] = values[(i + 1) * values.size() / classes];
    std::array<float, classes> for_it{};
    std::array<float, classes> against{};
    for (const auto& correlation : same) ++for_it[table.class_of(correlation[feature])];
    for (const auto& correlation : different) ++against[table.class_of(correlation[feature])];
    for (int i = 0; i < classes; ++i) {
      table.log_ratios[i] = std::log((for_it[i] + prior_examples) / (against[i] + prior_examples));
    }
  }
}

// The features are far from independent, as one voice masks many. Logistic regression finds what each adds,
// by reweighted least squares and coordinate descent (Friedman, Hastie and Tibshirani 2010).
void FrameClassifier::weigh(Examples same, Examples different) {
  constexpr int rounds = 8;
  constexpr int sweeps = 8;
  // Keeps the weights small where the examples are few or all clear.
  constexpr float ridge = 30;
  const int count = static_cast<int>(same.size() + different.size());
  // The last column is for the constant.
  Rows<float> columns(CorrelationMeter::features + 1, count);
  for (int i = 0; i < count; ++i) {
    const auto& correlation = i < std::ssize(same) ? same[i] : different[i - same.size()];
    for (int m = 0; m < CorrelationMeter::features; ++m)
      columns[m][i] = tables_[m].log_ratio_of(correlation[m]);
    columns[CorrelationMeter::features][i] = 1;
  }
  std::vector<float> odds(count);
  std::vector<float> errors(count);
  std::vector<float> variances(count);
  std::vector<float> weighted(count);
  for (int round = 0; round < rounds; ++round) {
    for (int i = 0; i < count; ++i) {
      const float chance = 0.5F + 0.5F * std::tanh(odds[i] / 2);
      errors[i] = (i < std::ssize(same) ? 1.0F : 0.0F) - chance;
      constexpr float least_variance = 0.01F;
      variances[i] = std::max(chance * (1 - chance), least_variance);
    }
    for (int turn = 0; turn < sweeps * columns.count(); ++turn) {
      const int m = turn % columns.count();
      const float* column = columns[m].data();
      const float penalty = m == CorrelationMeter::features ? 0 : ridge;
      kernels::multiply(column, variances.data(), weighted.data(), count);
      const float step = (kernels::dot(column, errors.data(), count) - penalty * weights_[m]) /
                         (kernels::dot(column, weighted.data(), count) + penalty);
      weights_[m] += step;
      kernels::add_scaled(weighted.data(), -step, errors.data(), count);
      kernels::add_scaled(column, step, odds.data(), count);
    }
  }
}

float FrameClassifier::log_odds_of(const CorrelationMeter::Correlation& correlation) const noexcept {
  float sum = weights_.back();
  for (std::size_t m = 0; m < tables_.size(); ++m)
    sum += weights_[m] * tables_[m].log_ratio_of(correlation[m]);
  return std::clamp(sum, -strongest_log_odds, strongest_log_odds);
}

std::vector<float> FrameClassifier::log_odds(const Alignment& alignment, double film_from, int count) {
  constexpr int frames_at_once = 1024;
  std::vector<float> odds;
  for (int first = 0; first < count; first += frames_at_once) {
    for (const auto& correlation : meter_.measure(alignment, film_from + first * print_seconds,
                                                  std::min(count - first, frames_at_once))) {
      odds.push_back(log_odds_of(correlation));
    }
  }
  return odds;
}

}  // namespace tsm::match
