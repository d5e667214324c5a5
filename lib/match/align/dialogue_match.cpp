#include "match/align/dialogue_match.h"

#include <algorithm>
#include <cmath>

#include "match/search/dialogue_search.h"

namespace tsm::match {

namespace {

// Where the reel changes, the dialogue between may run at either speed.
std::vector<Alignment> dialogue_between(const DialogueModel& model, const Region& whole,
                                        const Alignment* before, const Alignment* after) {
  DialoguePath best;
  const Alignment* tried = nullptr;
  for (const Alignment* neighbour : {before, after}) {
    if (neighbour == nullptr || (tried != nullptr && tried->reel == neighbour->reel)) continue;
    tried = neighbour;
    DialoguePath path =
        follow_dialogue(model, region_between(before, after, whole), before, after, neighbour->tempo);
    for (Alignment& alignment : path.alignments) alignment.reel = neighbour->reel;
    if (path.score > best.score) best = std::move(path);
  }
  return std::move(best.alignments);
}

// Carries an alignment on into a region next to it. Returns whether there was evidence for that.
bool extend(Alignment& alignment, const Region& region, const FaintEvidence& faint) {
  constexpr double margin_seconds = 1;
  const std::vector<double> times =
      faint(alignment, {std::max(region.film.begin, alignment.film_at(region.dub.begin)) + margin_seconds,
                        std::min(region.film.end, alignment.film_at(region.dub.end)) - margin_seconds});
  for (const double film : times) alignment.points.push_back({alignment.dub_at(film), film, 0});
  std::ranges::sort(alignment.points, {}, &Point::dub);
  return !times.empty();
}

}  // namespace

void add_dialogue(const DialogueModel& model, const Region& whole, const FaintEvidence& faint,
                  Layout& layout) {
  std::vector<Alignment>& all = layout.alignments;
  for (std::ptrdiff_t i = std::ssize(all); i >= 0; --i) {
    Alignment* before = i > 0 ? &all[i - 1] : nullptr;
    Alignment* after = i < std::ssize(all) ? &all[i] : nullptr;
    std::vector<Alignment> found = dialogue_between(model, whole, before, after);
    for (Alignment* neighbour : {before, after}) {
      if (!found.empty() && neighbour != nullptr &&
          extend(*neighbour, region_between(before, after, whole), faint))
        found = dialogue_between(model, whole, before, after);
    }
    all.insert(all.begin() + i, found.begin(), found.end());
  }
}

Layout match_dialogue(const DialogueModel& model, const Region& whole) {
  // The speeds are tried on this much of the dub.
  constexpr double trial_seconds = 600;
  // A few minutes cannot tell a speed from one that is 0.1 % off, so any but the same speed must score this
  // much more.
  constexpr double rarer_tempo_cost = 2;
  const Region trial{{0, std::min(whole.dub.end, trial_seconds)},
                     {0, std::min(whole.film.end, trial_seconds)}};
  // Tapes run at any speed within 8 %. That is one more number to choose, so it must pay as a cut does.
  constexpr double free_tempo_cost = 8;
  constexpr double free_tempo_step = 0.004;
  constexpr int free_tempo_steps = 20;
  Reel best{1, Ratio()};
  double best_score = -HUGE_VAL;
  const auto consider = [&](const Reel& reel, double cost) {
    const double score = follow_dialogue(model, trial, nullptr, nullptr, reel.tempo).score - cost;
    if (score <= best_score) return;
    best = reel;
    best_score = score;
  };
  for (const Ratio tempo : frame_rate_tempos())
    consider({tempo.value(), tempo}, tempo == Ratio() ? 0 : rarer_tempo_cost);
  for (int i = -free_tempo_steps; i <= free_tempo_steps; ++i)
    consider({1 + i * free_tempo_step}, free_tempo_cost);
  for (int halvings = 1; halvings <= 4 && !best.exact_tempo; ++halvings) {
    const double middle = best.tempo;
    for (const int side : {-1, 1})
      consider({middle + side * std::ldexp(free_tempo_step, -halvings)}, free_tempo_cost);
  }
  return {{best}, follow_dialogue(model, whole, nullptr, nullptr, best.tempo).alignments};
}

}  // namespace tsm::match
