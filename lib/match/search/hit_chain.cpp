#include "match/search/hit_chain.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace tsm::match {
namespace {

// A step of the offset that drift could explain costs this much, for drift up to this share and this many
// lags.
constexpr float drift_cost = 1;
constexpr double fastest_drift = 0.003;
constexpr int widest_drift_lags = 32;
// Chance has few places to offer so near, so a cut of a few frames needs less proof than other jumps.
constexpr float short_jump_cost = 6;

struct ChainEnd {
  double worth = 0;
  int hit = -1;
};

// A Fenwick tree of the best chain that ends before each place.
class ChainsByPlace {
 public:
  explicit ChainsByPlace(std::span<const Hit> hits) : tree_(hits.size() + 1) {
    for (const Hit& hit : hits) places_.push_back(hit.place());
    std::ranges::sort(places_);
  }

  void add(int place, ChainEnd end) {
    for (int i = count_before(place) + 1; i < std::ssize(tree_); i += i & -i) {
      if (end.worth > tree_[i].worth) tree_[i] = end;
    }
  }

  [[nodiscard]] ChainEnd best_before(int place) const {
    ChainEnd best;
    for (int i = count_before(place); i > 0; i -= i & -i) {
      if (tree_[i].worth > best.worth) best = tree_[i];
    }
    return best;
  }

 private:
  [[nodiscard]] int count_before(int place) const {
    return static_cast<int>(std::ranges::lower_bound(places_, place) - places_.begin());
  }

  std::vector<int> places_;
  std::vector<ChainEnd> tree_;
};

}  // namespace

// It grows slowly, because a clear copy of a theme must not outweigh the right place under a voice.
float worth_of(const Hit& hit) noexcept {
  constexpr float chance_score = 2.5F;
  constexpr float worth_per_neper = 3;
  return worth_per_neper * std::log(std::max(hit.score / chance_score, 1.0F));
}

std::vector<Hit> best_chain(std::vector<Hit> hits) {
  std::ranges::stable_sort(hits, {}, &Hit::block);
  ChainsByPlace by_place(hits);
  std::map<int, ChainEnd> by_lag;
  // For each hit, the worth of the best chain that ends with it, and the hit before it.
  std::vector<ChainEnd> links(hits.size());
  ChainEnd best;
  for (int i = 0, entered = 0; i < std::ssize(hits); ++i) {
    const Hit& hit = hits[i];
    for (; hits[entered].block < hit.block; ++entered) {
      const ChainEnd end{links[entered].worth, entered};
      by_place.add(hits[entered].place(), end);
      if (ChainEnd& old = by_lag[hits[entered].lag]; end.worth > old.worth) old = end;
    }
    ChainEnd& link = links[i];
    const auto consider = [&](ChainEnd end, double cost) {
      if (end.worth - cost > link.worth) link = {end.worth - cost, end.hit};
    };
    // A join may lie within either block, so the two may overlap in the film.
    consider(by_place.best_before(hit.place() - block_lags / 4), jump_cost);
    const auto last = by_lag.upper_bound(hit.lag + widest_drift_lags);
    for (auto near = by_lag.lower_bound(hit.lag - widest_drift_lags); near != last; ++near) {
      const int step = std::abs(near->first - hit.lag);
      const int distance = (hit.block - hits[near->second.hit].block) * block_lags;
      consider(near->second, step <= 1                              ? 0
                             : step <= 2 + fastest_drift * distance ? drift_cost
                                                                    : short_jump_cost);
    }
    link.worth += worth_of(hit);
    if (link.worth > best.worth) best = {link.worth, i};
  }
  std::vector<Hit> chain;
  for (int i = best.hit; i >= 0; i = links[i].hit) chain.push_back(hits[i]);
  std::ranges::reverse(chain);
  return chain;
}

}  // namespace tsm::match
