#include "match/search/hit_search.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "analysis/parabola.h"
#include "match/search/hit_chain.h"

namespace tsm::match {
namespace {

// Chance passes this standard score about once in 50 million places.
constexpr float seed_score = 5.5F;
// A theme may fit in several places, and a loop in any number.
constexpr int seeds_per_probe = 6;
constexpr std::size_t most_offsets_per_block = 12;
// This many probes are made even where the dub has been found, in case it was found in the wrong place.
constexpr int second_opinions = 64;
// Probes n blocks apart look this many times n blocks beyond the offsets around them, so each round costs the
// same.
constexpr int reach_per_stride = 30;
// From this stride down, probes stay between the places that their neighbours have, give or take so many
// strides.
constexpr int trusting_stride = 16;
constexpr int slack_per_stride = 6;
// An advertisement and a missing scene of up to five minutes each may lie on either side of a short piece.
constexpr int longest_break_blocks = 300;

// An offset is followed until its scores, less this much for each block, fall this far below their highest
// sum.
constexpr float expected_score = 1.5F;
constexpr float lost_after = 12;
// The offset moves by one lag when that scores more, and at least this much, in a sum that fades by this
// share.
constexpr float moving_score = 6;
constexpr float score_memory = 0.6F;
// The lags on each side against which a block's score is standardised.
constexpr int context_lags = 96;
// Held notes still agree this many lags from their place. So after a cut of a few frames, the old offset may
// seem to hold while it is only on the shoulder of the true peak, which scores at least this much more.
constexpr int shoulder_lags = 20;
constexpr float shoulder_drop = 2;

class HitSearch {
 public:
  HitSearch(const Fingerprints& dub, const FilmPrints& film, std::function<bool(const Hit&)> allowed)
      : dub_(dub),
        film_(film),
        allowed_(std::move(allowed)),
        blocks_(dub.count() / block_prints),
        followed_(blocks_) {}

  void seed(int block, int lag) {
    for (seeds_.assign(1, {block, lag}); !seeds_.empty();) {
      const Hit next = seeds_.back();
      seeds_.pop_back();
      grow(next.block, next.lag);
    }
  }

  void probe_near(int block, int lag) {
    constexpr int length = 4;
    for (const int first : {block - length, block - length / 2, block}) {
      if (first >= 0 && first + length <= blocks_)
        probe(first, length, lag - context_lags, lag + context_lags);
    }
  }

  // Probes far apart come first, and narrow the search for those between them.
  std::vector<Hit> run() {
    constexpr unsigned widest_stride = 64;
    constexpr int longest_probe_blocks = 8;
    std::vector<Hit> chain = best_chain(hits_);
    const int first_stride = static_cast<int>(std::min(std::bit_floor(blocks_ / 2U), widest_stride));
    for (int stride = first_stride; stride > 0; stride /= 2) {
      const int length = std::clamp(stride, 2, longest_probe_blocks);
      const bool everywhere = stride >= 4 && stride * second_opinions >= blocks_;
      for (int block = 0; block + length <= blocks_; block += stride) {
        // The round before made the same probe, and looked farther.
        if (stride >= longest_probe_blocks && stride < first_stride && block % (2 * stride) == 0) continue;
        const auto next = std::ranges::lower_bound(chain, block, {}, &Hit::block);
        const bool found =
            std::ranges::lower_bound(chain, block + length, {}, &Hit::block) - next > length / 2;
        if ((found && !everywhere) || dub_.blank(block * block_prints, length * block_prints)) continue;
        auto [least, most] = lags_near(chain, next - chain.begin(), stride);
        if (stride <= trusting_stride && !everywhere) {
          const int slack = slack_per_stride * stride * block_lags;
          if (next != chain.begin())
            least = std::max(least, (next - 1)->place() - block * block_lags - slack);
          if (next != chain.end()) most = std::min(most, next->place() - block * block_lags + slack);
        }
        probe(block, length, least, most);
      }
      chain = best_chain(hits_);
    }
    return chain;
  }

 private:
  void grow(int block, int lag) {
    if (block < 0 || block >= blocks_ || !is_new(block, lag)) return;
    const std::size_t seeds_before = seeds_.size();
    std::vector<Hit> run = follow(block, lag, 1);
    std::ranges::copy(follow(block - 1, lag, -1), std::back_inserter(run));
    float worth = 0;
    for (const Hit& hit : run) worth += worth_of(hit);
    if (worth < jump_cost / 2) {
      seeds_.resize(seeds_before);
      return;
    }
    for (const Hit& hit : run) {
      followed_[hit.block].push_back(hit.lag);
      if (worth_of(hit) > 0 && allowed_(hit)) hits_.push_back(hit);
    }
  }

  [[nodiscard]] bool is_new(int block, int lag) const {
    return followed_[block].size() < most_offsets_per_block &&
           std::ranges::none_of(followed_[block], [=](int other) { return std::abs(other - lag) <= 2; });
  }

  [[nodiscard]] std::pair<int, int> lags_near(std::span<const Hit> chain, std::size_t next,
                                              int stride) const {
    if (chain.empty())
      return {-stride * reach_per_stride * block_lags, stride * reach_per_stride * block_lags};
    const Hit& before = chain[next == 0 ? 0 : next - 1];
    const Hit& after = chain[std::min(next, chain.size() - 1)];
    const int gap = (next == chain.size() ? blocks_ : after.block) - (next == 0 ? 0 : before.block);
    const int reach = block_lags * std::max(stride * reach_per_stride, std::min(gap, longest_break_blocks));
    return {std::min(before.lag, after.lag) - reach, std::max(before.lag, after.lag) + reach};
  }

  void probe(int block, int length, int least_lag, int most_lag) {
    const int own_place = block * block_lags;
    const int first = std::max(own_place + least_lag, -length * block_lags / 2);
    const int last = std::min(own_place + most_lag, film_.places() - length * block_lags / 2);
    if (last <= first) return;
    std::vector<float> scores =
        film_.correlate({dub_, block * block_prints, length * block_prints}, first, last - first);
    standardise(scores, length * block_prints);
    for (int i = 0; i < seeds_per_probe; ++i) {
      const auto peak = std::ranges::max_element(scores);
      if (*peak < seed_score) return;
      const int lag = first + static_cast<int>(peak - scores.begin()) - own_place;
      int strongest = block;
      for (int other = block + 1; other < block + length; ++other) {
        if (correlation(other, lag) > correlation(strongest, lag)) strongest = other;
      }
      seed(strongest, lag);
      constexpr std::ptrdiff_t peak_lags = 4;
      std::fill(peak - std::min(peak - scores.begin(), peak_lags),
                peak + std::min(scores.end() - peak, peak_lags + 1), 0);
    }
  }

  [[nodiscard]] float correlation(int block, int lag) const {
    return film_.correlate({dub_, block * block_prints, block_prints}, block * block_lags + lag, 1)[0];
  }

  std::vector<Hit> follow(int block, int lag, int direction) {
    std::vector<Hit> run;
    std::size_t kept = 0;
    std::array<float, 5> recent{};  // by lag, from two below to two above
    for (float loss = 0; loss < lost_after && block >= 0 && block < blocks_ && is_new(block, lag);
         block += direction) {
      std::vector<float> scores =
          film_.correlate({dub_, block * block_prints, block_prints}, block * block_lags + lag - context_lags,
                          2 * context_lags + 1);
      standardise(scores, block_prints);
      const float* centre = &scores[context_lags];
      for (int i = 0; i < 5; ++i) recent[i] = score_memory * recent[i] + centre[i - 2];
      const int side = recent[3] > recent[1] ? 1 : -1;
      if (recent[2 + side] > std::max(recent[2], moving_score)) {
        lag += side;
        centre += side;
        recent = side > 0 ? std::array{recent[1], recent[2], recent[3], recent[4], 0.0F}
                          : std::array{0.0F, recent[0], recent[1], recent[2], recent[3]};
      }
      const float* top = std::max_element(centre - shoulder_lags, centre + shoulder_lags + 1);
      const bool on_shoulder =
          *top > std::max(*centre + shoulder_drop, seed_score) && std::abs(top - centre) > 2;
      if (on_shoulder) seeds_.push_back({block, lag + static_cast<int>(top - centre)});
      run.push_back({block, lag, peak_fraction(centre), on_shoulder ? 0 : *centre});
      loss = std::max(loss + expected_score - *centre, 0.0F);
      if (loss == 0) kept = run.size();
    }
    run.resize(kept);
    return run;
  }

  // The peak is close to a Gaussian, which is a parabola in the logarithm.
  static float peak_fraction(const float* centre) {
    const int top = static_cast<int>(std::max_element(centre - 1, centre + 2) - centre);
    constexpr float least_share = 0.1F;
    const auto height = [&](int i) {
      return std::log(std::max({centre[top + i], least_share * centre[top], least_share}));
    };
    return static_cast<float>(top) + parabola_summit(height(-1), height(0), height(1)).offset;
  }

  const Fingerprints& dub_;
  const FilmPrints& film_;
  std::function<bool(const Hit&)> allowed_;
  int blocks_;
  std::vector<std::vector<int>> followed_;  // the lags at which each block has been compared
  std::vector<Hit> hits_;
  std::vector<Hit> seeds_;
};

}  // namespace

std::vector<Point> find_points(const CellSource& dub, const FilmPrints& film, const Region& region,
                               double tempo, std::span<const Point> known, std::span<const Point> anchors) {
  const double hop = print_seconds * tempo;
  const double start = region.dub.begin;
  const int blocks = static_cast<int>(std::ceil(region.dub.length() / hop / block_prints));
  const auto point_of = [&](const Hit& hit) {
    const double middle = (hit.block + 0.5) * block_prints;
    // Above this score, noise no longer limits the precision.
    constexpr double clear_score = 12;
    return Point{start + middle * hop,
                 middle * print_seconds + (hit.lag + double{hit.fraction}) * lag_seconds,
                 std::pow(std::min(hit.score / clear_score, 1.0), 2)};
  };
  const auto block_of = [&](const Point& point) {
    return static_cast<int>((point.dub - start) / hop / block_prints);
  };
  const auto lag_of = [&](const Point& point) {
    return static_cast<int>(std::lround((point.film - (point.dub - start) / tempo) / lag_seconds));
  };

  const Fingerprints prints(dub, start, hop, blocks * block_prints, 1);
  HitSearch search(prints, film, [&](const Hit& hit) {
    const Point point = point_of(hit);
    return point.dub < region.dub.end && point.film > region.film.begin && point.film < region.film.end &&
           agrees_with(anchors, point);
  });
  for (const Point& point : known) search.seed(block_of(point), lag_of(point));
  for (const Point& anchor : anchors) search.probe_near(block_of(anchor), lag_of(anchor));
  std::vector<Point> points;
  std::ranges::transform(search.run(), std::back_inserter(points), point_of);
  return points;
}

}  // namespace tsm::match
