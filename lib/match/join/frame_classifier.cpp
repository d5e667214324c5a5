#include "match/join/frame_classifier.h"

#include <algorithm>
#include <cmath>

#include "core/aligned.h"
#include "core/kernels.h"

namespace tsm::match {
namespace {

// Seconds from all over the match are the examples.
constexpr std::size_t most_examples = 48;
constexpr int example_moments = 28;
// Between points this close, a second that a voice hid is an example too.
constexpr double hidden_example_seconds = 6;
// The wrong side of a join is often some seconds away, in the same music.
constexpr std::array wrong_places_seconds{2.3, -3.1, 5.9, -7.7, 13.1};
// Added to each class, so that a rare one says little.
constexpr float prior_examples = 8;

struct Example {
  const Alignment* alignment;
  double film;
};

std::vector<Example> examples_in(const AlignmentFit& fit) {
  std::vector<Example> all;
  for (const Alignment& alignment : fit.alignments) {
    for (std::size_t i = 1; i < alignment.points.size(); ++i) {
      const double from = alignment.points[i - 1].film;
      const double gap = alignment.points[i].film - from;
      for (int second = 0; second < gap - 0.5 && gap < hidden_example_seconds; ++second)
        all.push_back({&alignment, from + second});
    }
  }
  std::vector<Example> some;
  const std::size_t count = std::min(all.size(), most_examples);
  for (std::size_t i = 0; i < count; ++i) some.push_back(all[i * all.size() / count]);
  return some;
}

}  // namespace

FrameClassifier::FrameClassifier(const CompactAudio& dub, const CompactAudio& film, const AudioMatch& match)
    : meter_(dub, film, match) {
  const std::vector<Example> examples = examples_in(match.fit);
  if (examples.empty()) return;
  for (const auto& [alignment, time] : examples) meter_.learn_phase(*alignment, time, example_moments / 2);
  std::vector<CorrelationMeter::Correlation> same;
  std::vector<CorrelationMeter::Correlation> different;
  for (std::size_t i = 0; i < examples.size(); ++i) {
    const auto [alignment, time] = examples[i];
    double wrong_by = wrong_places_seconds[i % wrong_places_seconds.size()];
    if (time + wrong_by < 0 || time + wrong_by + 1 > film.seconds()) wrong_by = -wrong_by;
    std::ranges::copy(meter_.measure(*alignment, time, example_moments), std::back_inserter(same));
    std::ranges::copy(meter_.measure(*alignment, time, example_moments, wrong_by),
                      std::back_inserter(different));
  }
  tabulate(same, different);
  weigh(same, different);

  std::vector<float> means(examples.size());
  for (std::size_t i = 0; i < same.size(); ++i)
    means[i / example_moments] += log_odds_of(same[i]) / example_moments;
  std::ranges::sort(means);
  constexpr std::size_t one_in = 8;
  masked_log_odds_ = means[means.size() / one_in];
}

std::size_t FrameClassifier::Table::class_of(float value) const noexcept {
  return std::ranges::count_if(edges, [=](float edge) { return value > edge; });
}

void FrameClassifier::tabulate(Examples same, Examples different) {
  for (std::size_t measure = 0; measure < tables_.size(); ++measure) {
    Table& table = tables_[measure];
    std::vector<float> values;
    for (const Examples examples : {same, different}) {
      for (const auto& correlation : examples) values.push_back(correlation[measure]);
    }
    std::ranges::sort(values);
    for (std::size_t i = 0; i < table.edges.size(); ++i)
      table.edges[i] = values[(i + 1) * values.size() / classes];
    std::array<float, classes> for_it{};
    std::array<float, classes> against{};
    for (const auto& correlation : same) ++for_it[table.class_of(correlation[measure])];
    for (const auto& correlation : different) ++against[table.class_of(correlation[measure])];
    for (int i = 0; i < classes; ++i) {
      table.log_ratios[i] = std::log((for_it[i] + prior_examples) / (against[i] + prior_examples));
    }
  }
}

// The measures are far from independent, as one voice masks many. Logistic regression finds what each adds,
// by reweighted least squares and coordinate descent (Friedman, Hastie and Tibshirani 2010).
void FrameClassifier::weigh(Examples same, Examples different) {
  constexpr int rounds = 8;
  constexpr int sweeps = 8;
  // Keeps the weights small where the examples are few or all clear.
  constexpr float ridge = 30;
  const int count = static_cast<int>(same.size() + different.size());
  // The last column is for the constant.
  Rows<float> columns(CorrelationMeter::measures + 1, count);
  for (int i = 0; i < count; ++i) {
    const auto& correlation = i < std::ssize(same) ? same[i] : different[i - same.size()];
    for (int m = 0; m < CorrelationMeter::measures; ++m)
      columns[m][i] = tables_[m].log_ratio_of(correlation[m]);
    columns[CorrelationMeter::measures][i] = 1;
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
      const float penalty = m == CorrelationMeter::measures ? 0 : ridge;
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
  constexpr int moments_at_once = 1024;
  std::vector<float> odds;
  for (int first = 0; first < count; first += moments_at_once) {
    for (const auto& correlation : meter_.measure(alignment, film_from + first * print_seconds,
                                                  std::min(count - first, moments_at_once))) {
      odds.push_back(log_odds_of(correlation));
    }
  }
  return odds;
}

}  // namespace tsm::match
