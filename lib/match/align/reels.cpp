#include "match/align/reels.h"

#include <algorithm>
#include <cmath>

#include "match/align/local_speed.h"
#include "match/align/onset_lock.h"
#include "match/align/phase_lock.h"
#include "match/features/spectrum_cells.h"
#include "match/search/hit_search.h"
#include "match/search/speed_search.h"

namespace tsm::match {
namespace {

// A shorter region is too short for a probe of the speed.
constexpr double shortest_reel_seconds = 6;
// Less than this may be chance, or the trace of a reel at another speed.
constexpr std::size_t fewest_solid_points = 4;
constexpr double least_solid_weight = 1;
// Less than this is one faint hit, which is no reason for two joins.
constexpr double chance_weight = 0.25;
// Probing a region at every speed is dear, so after the first reel only this many probes are made in all.
constexpr int later_sweeps = 20;
constexpr double seconds_per_sweep = 4;
// The error of a pitch that was measured by fingerprints.
constexpr double pitch_error = 0.003;
// Two lines that stay this close are one.
constexpr double same_line_seconds = 0.012;

bool is_solid(const Alignment& alignment) {
  return alignment.points.size() >= fewest_solid_points && weight_of(alignment.points) >= least_solid_weight;
}

bool precedes(const Alignment& first, const Alignment& second) {
  return first.points.back().dub < second.points.front().dub &&
         first.points.back().film < second.points.front().film;
}

bool continues(const Alignment& before, const Alignment& after) {
  return before.reel == after.reel && std::ranges::all_of(after.knots, [&](const Point& knot) {
           return std::abs(before.film_at(knot.dub) - knot.film) < same_line_seconds;
         });
}

class ReelSearch {
 public:
  ReelSearch(Track dub, Track film, std::span<const Point> anchors, std::optional<double> likely_tempo)
      : dub_(dub),
        film_(film),
        anchors_(anchors),
        likely_tempo_(likely_tempo),
        prints_(spectrum_cells(film.audio, 1), film.audio.seconds()),
        whole_{{0, dub.audio.seconds()}, {0, film.audio.seconds()}} {}

  Layout run() && {
    if (!search(whole_, SpeedSearch::most_sweeps)) return {};
    for (int sweeps_left = later_sweeps; const std::optional<Region> region = largest_open_region();) {
      // Bare dialogue has nothing to find at any speed.
      const double music = std::min(dub_.levels.continuous_seconds(region->dub.begin, region->dub.end),
                                    film_.levels.continuous_seconds(region->film.begin, region->film.end));
      const int sweeps =
          std::min({static_cast<int>(music / seconds_per_sweep), SpeedSearch::most_sweeps, sweeps_left});
      sweeps_left -= sweeps;
      searched_.push_back(region->dub);
      search(*region, sweeps);
    }
    return std::move(layout_);
  }

 private:
  [[nodiscard]] std::optional<Region> largest_open_region() const {
    std::optional<Region> largest;
    double most_room = shortest_reel_seconds;
    const Alignment* before = nullptr;
    const auto consider = [&](const Alignment* after) {
      const Region region = region_between(before, after, whole_);
      const double room = std::min(region.dub.length(), region.film.length());
      const auto is_it = [&](Span span) {
        return span.begin == region.dub.begin && span.end == region.dub.end;
      };
      if (room > most_room && std::ranges::none_of(searched_, is_it)) {
        largest = region;
        most_room = room;
      }
      before = after;
    };
    for (const Alignment& alignment : layout_.alignments) {
      if (is_solid(alignment)) consider(&alignment);
    }
    if (before != nullptr) consider(nullptr);
    return largest;
  }

  // The speeds of the reels so far, and those that lead from one anchor to the next.
  [[nodiscard]] std::vector<Speed> likely_speeds() const {
    std::vector<Speed> speeds;
    for (const Reel& reel : layout_.reels) speeds.push_back({reel.tempo, reel.pitch.value_or(1)});
    const auto add_tempo = [&](double tempo) {
      if (is_plausible_tempo(tempo)) speeds.insert(speeds.end(), {{tempo, 1}, {tempo, 1 / tempo}});
    };
    if (likely_tempo_) add_tempo(*likely_tempo_);
    for (std::size_t i = 1; i < anchors_.size(); ++i) {
      add_tempo((anchors_[i].dub - anchors_[i - 1].dub) / (anchors_[i].film - anchors_[i - 1].film));
    }
    return speeds;
  }

  bool search(const Region& region, int sweeps) {
    const auto cells = [&](double pitch) { return spectrum_cells(dub_.audio, pitch); };
    const auto background = [&](double time) { return dub_.levels.quantile(time - 2, time + 2, 0.1); };
    const auto found = find_speed({cells, prints_, region, true, likely_speeds(), sweeps, background});
    if (!found) return false;
    const std::array known{Point{found->dub, found->film}};
    const std::vector<Point> points = at_one_speed(
        find_points(cells(found->speed.pitch), prints_, region, found->speed.tempo, known, anchors_),
        found->speed.tempo);
    if (points.empty()) return false;
    auto [reel, alignments] = fitted(points, found->speed);
    std::erase_if(alignments, [](const Alignment& each) { return weight_of(each.points) < chance_weight; });
    if (alignments.empty() || (!layout_.reels.empty() && std::ranges::none_of(alignments, is_solid)))
      return false;
    add(reel, std::move(alignments));
    return true;
  }

  [[nodiscard]] std::pair<Reel, std::vector<Alignment>> fitted(std::span<const Point> points,
                                                               Speed speed) const {
    AlignmentFit rough = simplest_fit(points, tempo_between_cuts(points, speed.tempo), fingerprint_precision);
    // If the dub was resampled, its pitch measures the speed better than a few short pieces do.
    const double mismatch = std::abs(speed.pitch * rough.tempo - 1);
    std::optional<AlignmentFit> exact;
    if (mismatch < pitch_error) exact = fit_by_waveform(dub_.audio, film_.audio, rough);
    if (!exact && mismatch > pitch_error / 3 && mismatch < 3 * pitch_error &&
        std::abs(speed.pitch - 1) > pitch_error) {
      exact = fit_by_waveform(dub_.audio, film_.audio,
                              fit_alignments(points, 1 / speed.pitch, fingerprint_precision, true));
    }
    if (exact) return {{exact->tempo, exact->exact_tempo, 1 / exact->tempo, true}, exact->alignments};
    // Without the waveform, a dub at nearly the film's speed and pitch has been stretched.
    const double pitch = std::abs(speed.pitch - 1) < pitch_error / 2 ? 1 : speed.pitch;
    for (Alignment& alignment : rough.alignments) shift_to_onsets(dub_.audio, film_.audio, pitch, alignment);
    return {{rough.tempo, rough.exact_tempo, pitch, false}, rough.alignments};
  }

  // A few seconds measure a speed poorly, so a known reel that explains them as well is preferred.
  std::size_t index_for(const Reel& reel, std::span<const Alignment> alignments) {
    double longest = 0;
    for (const Alignment& alignment : alignments)
      longest = std::max(longest, alignment.points.back().dub - alignment.points.front().dub);
    const auto known = std::ranges::find_if(layout_.reels, [&](const Reel& other) {
      return std::abs(other.tempo - reel.tempo) * longest < 2 * same_line_seconds &&
             std::abs(other.pitch.value_or(1) - reel.pitch.value_or(1)) < pitch_error;
    });
    if (known != layout_.reels.end()) return known - layout_.reels.begin();
    layout_.reels.push_back(reel);
    return layout_.reels.size() - 1;
  }

  void add(const Reel& reel, std::vector<Alignment> found) {
    const std::size_t index = index_for(reel, found);
    std::vector<Alignment>& all = layout_.alignments;
    std::erase_if(all, [&](const Alignment& old) {
      return !is_solid(old) && !precedes(old, found.front()) && !precedes(found.back(), old);
    });
    auto place = std::ranges::upper_bound(all, found.front().points.front().dub, {},
                                          [](const Alignment& each) { return each.points.front().dub; });
    for (Alignment& alignment : found) {
      alignment.reel = index;
      alignment.tempo = layout_.reels[index].tempo;
      place = all.insert(place, std::move(alignment)) + 1;
    }
    for (std::size_t i = all.size() - 1; i > 0; --i) {
      if (!continues(all[i - 1], all[i])) continue;
      if (weight_of(all[i].points) > weight_of(all[i - 1].points) && all[i - 1].knots.size() == 1)
        all[i - 1].knots = all[i].knots;
      std::ranges::copy(all[i].points, std::back_inserter(all[i - 1].points));
      all.erase(all.begin() + static_cast<std::ptrdiff_t>(i));
    }
  }

  Track dub_;
  Track film_;
  std::span<const Point> anchors_;
  std::optional<double> likely_tempo_;
  FilmPrints prints_;
  Region whole_;
  Layout layout_;
  std::vector<Span> searched_;
};

}  // namespace

std::size_t Layout::main_reel() const {
  std::vector<std::size_t> points(reels.size());
  for (const Alignment& alignment : alignments) points[alignment.reel] += alignment.points.size();
  return std::ranges::max_element(points) - points.begin();
}

Layout match_audio(Track dub, Track film, std::span<const Point> anchors,
                   std::optional<double> likely_tempo) {
  return ReelSearch(dub, film, anchors, likely_tempo).run();
}

}  // namespace tsm::match
