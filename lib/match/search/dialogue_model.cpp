#include "match/search/dialogue_model.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tsm::match {
namespace {

// How the start or the end of a dubbed phrase lies against the original's.
struct EdgeTiming {
  // The standard deviations, in seconds, of the half that are close and of the rest.
  double tight;
  double loose;
  // The share that have a partner at all, next to a short pause and next to a long one. Languages differ in
  // where they pause within a line.
  std::array<double, 2> partnered;
};
constexpr EdgeTiming onset_timing{0.05, 0.15, {0.35, 0.8}};
constexpr EdgeTiming end_timing{0.12, 0.4, {0.25, 0.65}};
constexpr double long_pause_seconds = 0.45;

// The share of the time in which the dub speaks or pauses because the film does.
constexpr double following_share = 0.6;
// Speech and pauses last a while, and the edges have told part of it, so there are few observations.
constexpr double observations_per_second = 0.8;
// That both stay silent for longer than this says nothing more.
constexpr double longest_scored_pause_seconds = 1.5;
// Chance is judged by how much the film speaks within this time on each side.
constexpr double context_seconds = 15;
constexpr double fewest_edges_per_second = 0.12;

std::ptrdiff_t lag_of(double seconds) { return std::lround(seconds / lag_seconds); }
std::size_t pause_class(double pause) { return pause < long_pause_seconds ? 0 : 1; }
double scored_pause(const Phrase& phrase) {
  return std::clamp(phrase.pause_after, 0.0, longest_scored_pause_seconds);
}

std::vector<float> context_means(std::span<const float> values) {
  std::vector<double> sums{0};
  for (const float value : values) sums.push_back(sums.back() + value);
  std::vector<float> means;
  for (std::ptrdiff_t i = 0; i < std::ssize(values); ++i) {
    const std::ptrdiff_t first = std::max<std::ptrdiff_t>(i - lag_of(context_seconds), 0);
    const std::ptrdiff_t last = std::min(i + lag_of(context_seconds), std::ssize(values));
    means.push_back(static_cast<float>((sums[last] - sums[first]) / static_cast<double>(last - first)));
  }
  return means;
}

std::array<std::vector<float>, 2> edge_tables(std::span<const Phrase> film, double Phrase::*edge,
                                              double Phrase::*pause, const EdgeTiming& timing,
                                              std::ptrdiff_t size) {
  const auto normal = [](double x, double deviation) {
    return std::exp(-0.5 * x * x / (deviation * deviation)) / (deviation * std::sqrt(2 * std::numbers::pi));
  };
  std::vector<float> density(size);
  const std::ptrdiff_t reach = lag_of(4 * timing.loose);
  for (const Phrase& phrase : film) {
    const double weight = timing.partnered[pause_class(phrase.*pause)];
    const std::ptrdiff_t middle = lag_of(phrase.*edge);
    for (auto i = std::max<std::ptrdiff_t>(middle - reach, 0); i < std::min(middle + reach, size); ++i) {
      const double error = static_cast<double>(i) * lag_seconds - phrase.*edge;
      density[i] +=
          static_cast<float>(weight * (normal(error, timing.tight) + normal(error, timing.loose)) / 2);
    }
  }
  const std::vector<float> chance = context_means(density);
  std::array<std::vector<float>, 2> tables;
  for (std::size_t kind = 0; kind < tables.size(); ++kind) {
    const double share = timing.partnered[kind];
    for (std::ptrdiff_t i = 0; i < size; ++i) {
      const double ratio = density[i] / std::max<double>(chance[i], fewest_edges_per_second);
      tables[kind].push_back(static_cast<float>(std::log(1 - share + share * ratio)));
    }
  }
  return tables;
}

// For a dub that is in a state (speaking or pausing), given where the film is in it.
std::vector<float> state_sums(std::span<const float> in_state) {
  const std::vector<float> chance = context_means(in_state);
  std::vector<float> sums;
  double sum = 0;
  for (std::size_t i = 0; i < in_state.size(); ++i) {
    sums.push_back(static_cast<float>(sum));
    const double ratio = in_state[i] / std::max(chance[i], 0.2F);
    sum += observations_per_second * lag_seconds * std::log(1 - following_share + following_share * ratio);
  }
  return sums;
}

}  // namespace

DialogueModel::DialogueModel(std::vector<Phrase> dub, std::span<const Phrase> film, double film_seconds)
    : dub_(std::move(dub)) {
  const std::ptrdiff_t size = lag_of(film_seconds) + 1;
  onsets_ = edge_tables(film, &Phrase::begin, &Phrase::pause_before, onset_timing, size);
  ends_ = edge_tables(film, &Phrase::end, &Phrase::pause_after, end_timing, size);
  std::vector<float> state(size);
  for (const Phrase& phrase : film) {
    std::fill(state.begin() + std::max<std::ptrdiff_t>(lag_of(phrase.begin), 0),
              state.begin() + std::min(lag_of(phrase.end), size), 1.0F);
  }
  speaking_ = state_sums(state);
  for (float& value : state) value = 1 - value;
  pausing_ = state_sums(state);
}

float DialogueModel::value_at(const Table& table, std::ptrdiff_t index) noexcept {
  return table[std::clamp<std::ptrdiff_t>(index, 0, std::ssize(table) - 1)];
}

std::span<const Phrase> DialogueModel::phrases_in(Span dub) const {
  const auto first = std::ranges::lower_bound(dub_, dub.begin, {}, &Phrase::begin);
  return {first, std::ranges::lower_bound(first, dub_.end(), dub.end, {}, &Phrase::begin)};
}

void DialogueModel::score(const Phrase& phrase, double tempo, double film, std::span<float> scores) const {
  const Table& onsets = onsets_[pause_class(phrase.pause_before)];
  const Table& ends = ends_[pause_class(phrase.pause_after)];
  std::ptrdiff_t begin = lag_of(film);
  std::ptrdiff_t end = lag_of(film + (phrase.end - phrase.begin) / tempo);
  std::ptrdiff_t next = end + lag_of(scored_pause(phrase) / tempo);
  for (float& each : scores) {
    each = value_at(onsets, begin) + value_at(ends, end) +
           (value_at(speaking_, end) - value_at(speaking_, begin)) +
           (value_at(pausing_, next) - value_at(pausing_, end));
    ++begin;
    ++end;
    ++next;
  }
}

float DialogueModel::score(const Phrase& phrase, const Alignment& alignment) const {
  float result = 0;
  score(phrase, alignment.tempo, alignment.film_at(phrase.begin), {&result, 1});
  return result;
}

std::vector<float> DialogueModel::scores_along(const Alignment& alignment, double film_from,
                                               int count) const {
  std::vector<float> scores(count);
  const auto frame_of = [&](double film) {
    return std::lround(std::floor((film - film_from) / print_seconds));
  };
  const auto add_edge = [&](const Table& table, double film) {
    if (const auto frame = frame_of(film); frame >= 0 && frame < count)
      scores[frame] += value_at(table, lag_of(film));
  };
  const auto add_state = [&](const Table& sums, double from, double to) {
    for (auto frame = std::max(frame_of(from), 0L); frame < std::min<long>(frame_of(to), count); ++frame) {
      const double time = film_from + static_cast<double>(frame) * print_seconds;
      scores[frame] += value_at(sums, lag_of(time + print_seconds)) - value_at(sums, lag_of(time));
    }
  };
  const double dub_from = alignment.dub_at(film_from);
  const double dub_to = alignment.dub_at(film_from + count * print_seconds);
  for (auto phrase =
           std::ranges::lower_bound(dub_, dub_from - longest_scored_pause_seconds, {}, &Phrase::end);
       phrase != dub_.end() && phrase->begin < dub_to; ++phrase) {
    const double begin = alignment.film_at(phrase->begin);
    const double end = alignment.film_at(phrase->end);
    add_edge(onsets_[pause_class(phrase->pause_before)], begin);
    add_edge(ends_[pause_class(phrase->pause_after)], end);
    add_state(speaking_, begin, end);
    add_state(pausing_, end, end + scored_pause(*phrase) / alignment.tempo);
  }
  return scores;
}

}  // namespace tsm::match
