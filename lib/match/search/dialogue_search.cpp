#include "match/search/dialogue_search.h"

#include <algorithm>
#include <cmath>

namespace tsm::match {
namespace {

// Offsets are tried this far beyond those of the neighbours, or of the region's ends if one is missing.
constexpr double offset_margin_seconds = 8;
constexpr double open_offset_margin_seconds = 60;
constexpr double widest_offset_seconds = 600;
// A new piece costs this much, and the logarithm of how many offsets, this far apart, it could choose from.
constexpr double piece_cost = 0.5;
constexpr double distinct_offset_seconds = 0.1;
// Most of a dub belongs to the film, so a phrase that is left out scores this much.
constexpr float left_out_score = -0.5F;
// The phrases on either side of a cut may seem to overlap in the film by this much.
constexpr double overlap_seconds = 1;
// Actors are early or late for several lines on end. A step below the first of these is no sign of a cut, and
// one below the second must improve the score by this much.
constexpr double least_dialogue_step_seconds = 0.15;
constexpr double clear_dialogue_step_seconds = 0.5;
constexpr double small_step_gain = 10;

// Phrases first to last at one offset, after the run `previous`.
struct Run {
  int first = 0;
  int last = 0;
  int offset = 0;
  int previous = -1;
};

struct Path {
  float score = 0;
  int run = -1;
};

class PathSearch {
 public:
  PathSearch(const DialogueModel& model, const Region& region, Span offsets, double tempo)
      : model_(model),
        phrases_(model.phrases_in(region.dub)),
        film_(region.film),
        least_offset_(offsets.begin),
        tempo_(tempo),
        scores_(std::max(static_cast<int>(offsets.length() / lag_seconds), 1)),
        cost_(static_cast<float>(piece_cost + std::log(offsets.length() / distinct_offset_seconds))),
        totals_(scores_.size(), -HUGE_VALF),
        open_(scores_.size()),
        ended_(1) {}

  DialoguePath run(const Alignment* before, const Alignment* after) {
    // The score of all phrases from the current one on, if they lie on `after`.
    float on_after = 0;
    for (const Phrase& phrase : phrases_)
      on_after += after != nullptr ? model_.score(phrase, *after) - left_out_score : 0;
    Path best;
    const auto consider = [&](double film, float rest) {
      const Path path = best_until(film);
      if (path.score + rest > best.score) best = {path.score + rest, path.run};
    };
    float on_before = 0;
    for (int k = 0; k < std::ssize(phrases_); ++k) {
      if (after != nullptr) {
        consider(after->film_at(phrases_[k].begin) + overlap_seconds, on_after);
        on_after -= model_.score(phrases_[k], *after) - left_out_score;
      }
      advance(k);
      if (before == nullptr) continue;
      on_before += model_.score(phrases_[k], *before) - left_out_score;
      offer(before->film_at(phrases_[k].end), {on_before, -1});
    }
    consider(film_.end + overlap_seconds, 0);

    DialoguePath path{{}, best.score};
    for (int run = best.run; run >= 0; run = runs_[run].previous)
      path.alignments.push_back(alignment_of(runs_[run]));
    std::ranges::reverse(path.alignments);
    return path;
  }

 private:
  [[nodiscard]] double film_at(double dub, int offset) const {
    return dub / tempo_ + least_offset_ + offset * lag_seconds;
  }
  [[nodiscard]] std::size_t place_of(double film) const {
    return static_cast<std::size_t>(std::max(film - film_.begin, 0.0) / lag_seconds);
  }
  [[nodiscard]] Path best_until(double film) const {
    return ended_[std::min(place_of(film), ended_.size() - 1)];
  }

  void offer(double film, Path path) {
    const std::size_t place = place_of(film);
    if (place >= ended_.size()) ended_.resize(place + 1, Path(ended_.back()));
    for (std::size_t i = place; i < ended_.size() && ended_[i].score < path.score; ++i) ended_[i] = path;
  }

  void advance(int k) {
    const Phrase& phrase = phrases_[k];
    model_.score(phrase, tempo_, film_at(phrase.begin, 0), scores_);
    for (int offset = 0; offset < std::ssize(scores_); ++offset) {
      const double film = film_at(phrase.begin, offset);
      const Path jump = best_until(film + overlap_seconds);
      if (jump.score - cost_ > totals_[offset]) {
        totals_[offset] = jump.score - cost_;
        open_[offset] = {k, k, offset, jump.run};
      }
      const bool inside = film > film_.begin && film < film_.end;
      totals_[offset] = inside ? totals_[offset] + scores_[offset] - left_out_score : -HUGE_VALF;
      open_[offset].last = k;
    }
    for (int offset = 0; offset < std::ssize(scores_); ++offset) {
      const double film = film_at(phrase.end, offset);
      if (totals_[offset] <= best_until(film).score) continue;
      offer(film, {totals_[offset], static_cast<int>(runs_.size())});
      runs_.push_back(open_[offset]);
    }
  }

  // The offset is the mean of its posterior distribution, and the uncertainty covers nearly all of that.
  [[nodiscard]] Alignment alignment_of(const Run& run) const {
    constexpr int reach = 32;
    // Voices differ in how sharply they start, which no number of lines averages out.
    constexpr double voice_bias_seconds = 0.06;
    const auto phrases = phrases_.subspan(run.first, run.last - run.first + 1);
    std::array<float, 2 * reach + 1> sums{};
    for (const Phrase& phrase : phrases) {
      std::array<float, sums.size()> own{};
      model_.score(phrase, tempo_, film_at(phrase.begin, run.offset - reach), own);
      std::ranges::transform(sums, own, sums.begin(), std::plus());
    }
    const float top = std::ranges::max(sums);
    std::array<double, 3> moments{};
    for (int i = -reach; i <= reach; ++i) {
      const double weight = std::exp(sums[i + reach] - top);
      const double shift = i * lag_seconds;
      moments = {moments[0] + weight, moments[1] + weight * shift, moments[2] + weight * shift * shift};
    }
    const double shift = moments[1] / moments[0];
    Alignment alignment{tempo_, {}, {}};
    alignment.uncertainty =
        voice_bias_seconds + 3 * std::sqrt(std::max(moments[2] / moments[0] - shift * shift, 0.0));
    for (const Phrase& phrase : phrases)
      alignment.points.push_back(
          {phrase.begin, film_at(phrase.begin, run.offset) + shift, 0, Basis::dialogue});
    alignment.knots = {alignment.points.front()};
    return alignment;
  }

  const DialogueModel& model_;
  std::span<const Phrase> phrases_;
  Span film_;
  double least_offset_;
  double tempo_;
  // By offset: the current phrase's scores, and the best path that has it there.
  std::vector<float> scores_;
  float cost_;
  std::vector<float> totals_;
  std::vector<Run> open_;
  // By place in the film: the best path that has ended by there.
  std::vector<Path> ended_;
  std::vector<Run> runs_;
};

Span offsets_to_try(const Region& region, const Alignment* before, const Alignment* after, double tempo) {
  double first = region.film.begin - region.dub.begin / tempo;
  double last = region.film.end - region.dub.end / tempo;
  if (before == nullptr && after != nullptr) std::swap(first, last);
  last = std::clamp(last, first - widest_offset_seconds, first + widest_offset_seconds);
  const double margin =
      before != nullptr && after != nullptr
          ? offset_margin_seconds
          : std::clamp(region.dub.length() / 4, offset_margin_seconds, open_offset_margin_seconds);
  return {std::min(first, last) - margin, std::max(first, last) + margin};
}

bool lies_on(const DialogueModel& model, const Alignment& found, const Alignment* known) {
  if (known == nullptr) return false;
  double step = 0;
  for (const Point& point : found.points)
    step = std::max(step, std::abs(known->film_at(point.dub) - point.film));
  double gain = 0;
  for (const Phrase& phrase :
       model.phrases_in({found.points.front().dub, found.points.back().dub + lag_seconds}))
    gain += model.score(phrase, found) - model.score(phrase, *known);
  return step < least_dialogue_step_seconds || (step < clear_dialogue_step_seconds && gain < small_step_gain);
}

}  // namespace

DialoguePath follow_dialogue(const DialogueModel& model, const Region& region, const Alignment* before,
                             const Alignment* after, double tempo) {
  DialoguePath path =
      PathSearch(model, region, offsets_to_try(region, before, after, tempo), tempo).run(before, after);
  std::vector<Alignment> distinct;
  for (Alignment& alignment : path.alignments) {
    if (!distinct.empty() && lies_on(model, alignment, &distinct.back())) {
      Alignment& last = distinct.back();
      for (const Point& point : alignment.points) {
        last.uncertainty = std::max(last.uncertainty,
                                    std::abs(last.film_at(point.dub) - point.film) + alignment.uncertainty);
        last.points.push_back({point.dub, last.film_at(point.dub), 0, Basis::dialogue});
      }
    } else if (!lies_on(model, alignment, before) && !lies_on(model, alignment, after)) {
      distinct.push_back(std::move(alignment));
    }
  }
  path.alignments = std::move(distinct);
  return path;
}

}  // namespace tsm::match
