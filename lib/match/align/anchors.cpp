#include "match/align/anchors.h"

#include <algorithm>
#include <cmath>

#include "match/search/speed_search.h"

namespace tsm::match {
namespace {

// How far off a time may be that was read from a player, and one that is meant to the frame.
constexpr double rough_anchor_seconds = 0.5;
constexpr double exact_anchor_seconds = 0.025;
// An alignment is trusted for this long beyond its outermost points, and an anchor as far around itself.
constexpr double anchor_reach_seconds = 2;

bool overrules(const Alignment& alignment, const Point& anchor) {
  return alignment.basis() <= Basis::video &&
         anchor.dub > alignment.points.front().dub - anchor_reach_seconds &&
         anchor.dub < alignment.points.back().dub + anchor_reach_seconds &&
         std::abs(alignment.film_at(anchor.dub) - anchor.film) < rough_anchor_seconds;
}

void apply_anchor(const Point& anchor, Layout& layout) {
  if (std::ranges::any_of(layout.alignments, [&](const Alignment& each) { return overrules(each, anchor); }))
    return;
  std::vector<Alignment> earlier;
  std::vector<Alignment> later;
  for (const Alignment& alignment : layout.alignments) {
    for (const int side : {-1, 1}) {
      Alignment part = alignment;
      std::erase_if(part.points, [&](const Point& point) {
        const double distance = std::min(side * (point.dub - anchor.dub), side * (point.film - anchor.film));
        return distance <= (point.basis == Basis::anchor ? 0 : anchor_reach_seconds);
      });
      if (!part.points.empty()) (side < 0 ? earlier : later).push_back(std::move(part));
    }
  }
  const auto passes = [&](const Alignment& alignment) {
    return std::abs(alignment.film_at(anchor.dub) - anchor.film) < exact_anchor_seconds;
  };
  if (!earlier.empty() && passes(earlier.back())) {
    earlier.back().points.push_back(anchor);
  } else if (!later.empty() && passes(later.front())) {
    later.front().points.insert(later.front().points.begin(), anchor);
  } else {
    const bool later_is_nearer =
        !later.empty() && (earlier.empty() || later.front().points.front().dub - anchor.dub <
                                                  anchor.dub - earlier.back().points.back().dub);
    const std::size_t reel = later_is_nearer ? later.front().reel : earlier.empty() ? 0 : earlier.back().reel;
    earlier.push_back({layout.reels[reel].tempo, {anchor}, {anchor}, reel});
  }
  std::ranges::move(later, std::back_inserter(earlier));
  layout.alignments = std::move(earlier);
}

}  // namespace

void apply_anchors(std::span<const Point> anchors, Layout& layout) {
  for (const Point& anchor : anchors) apply_anchor(anchor, layout);
}

Layout layout_of_anchors(std::span<const Point> anchors) {
  Layout layout;
  std::vector<double> tempos;
  for (std::size_t i = 0; i < anchors.size(); ++i) {
    const double tempo =
        i == 0 ? 0 : (anchors[i].dub - anchors[i - 1].dub) / (anchors[i].film - anchors[i - 1].film);
    if (is_plausible_tempo(tempo)) {
      tempos.push_back(tempo);
    } else {
      layout.alignments.emplace_back();
    }
    layout.alignments.back().knots.push_back(anchors[i]);
    layout.alignments.back().points.push_back(anchors[i]);
  }
  layout.reels = {tempos.empty() ? Reel{1, Ratio()} : Reel{median_of(tempos)}};
  for (Alignment& alignment : layout.alignments) alignment.tempo = layout.reels[0].tempo;
  return layout;
}

}  // namespace tsm::match
