#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "stretch/methods/align/zero_crossings.h"

namespace tsm {
namespace {

// How many crossings around the global choice the local search looks at (Dorran's value).
constexpr int local_candidates = 10;
// The samples that describe a crossing between i and i + 1 run from i - 2 to i + 3.
constexpr int shape_behind = 2;
constexpr int shape_ahead = 3;

using CrossingShape = std::array<float, 11>;

CrossingShape shape_at(const float* x) {
  return {x[0] - x[1],     std::abs(x[0]),     std::abs(x[1]), (x[0] - x[2]) / 2,
          std::abs(x[2]),  (x[0] - x[3]) / 3,  std::abs(x[3]), (x[-1] - x[1]) / 2,
          std::abs(x[-1]), (x[-2] - x[1]) / 3, std::abs(x[-2])};
}

float shape_distance(const CrossingShape& a, const CrossingShape& b) {
  float sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += std::abs(a[i] - b[i]);
  return sum;
}

bool crosses_after(const float* x) { return (x[0] < 0) != (x[1] < 0); }

// counts[i] is the number of crossings before sample i.
void count_crossings(std::span<const float> wave, std::vector<int>& counts) {
  int count = 0;
  for (std::size_t i = 1; i < wave.size(); ++i) counts[i] = count += crosses_after(&wave[i - 1]) ? 1 : 0;
}

class GlobalLocalAligner final : public Aligner {
 public:
  explicit GlobalLocalAligner(int longest)
      : pattern_counts_(longest), signal_counts_(longest), scores_(longest) {}

 private:
  int find(const Search& search) noexcept override {
    const int channel = loudest_channel(search.pattern);
    const int global = match_crossing_counts(search, channel);
    // A crossing within the shortest overlap overlaps the signal at every lag.
    const float* pattern = search.pattern[channel];
    int steepest = -1;
    float slope = 0;
    for (int i = shape_behind; i + shape_ahead < search.overlap(search.lags - 1); ++i) {
      if (crosses_after(pattern + i) && std::abs(pattern[i] - pattern[i + 1]) > slope) {
        slope = std::abs(pattern[i] - pattern[i + 1]);
        steepest = i;
      }
    }
    if (steepest < 0) return global;
    return match_shape(shape_at(pattern + steepest), search.signal[channel] + steepest, search.lags, global);
  }

  int match_crossing_counts(const Search& search, int channel) noexcept {
    count_crossings(search.pattern.row(channel), pattern_counts_);
    count_crossings(search.signal.row(channel), signal_counts_);
    for (int lag = 0; lag < search.lags; ++lag) {
      const int last = search.overlap(lag) - 1;
      const int excess = pattern_counts_[last] - (signal_counts_[lag + last] - signal_counts_[lag]);
      scores_[lag] = static_cast<float>(-std::abs(excess));
    }
    return highest_score(std::span(scores_).first(search.lags));
  }

  static int match_shape(const CrossingShape& shape, const float* signal, int lags, int global) noexcept {
    int best = global;
    float least = std::numeric_limits<float>::max();
    for (int step = 0, seen = 0; step < 2 * lags && seen < local_candidates; ++step) {
      const int lag = global + (step % 2 == 0 ? step / 2 : -1 - step / 2);
      if (lag < 0 || lag >= lags || !crosses_after(signal + lag)) continue;
      ++seen;
      if (const float distance = shape_distance(shape, shape_at(signal + lag)); distance < least) {
        least = distance;
        best = lag;
      }
    }
    return best;
  }

  std::vector<int> pattern_counts_;
  std::vector<int> signal_counts_;
  std::vector<float> scores_;
};

}  // namespace

std::unique_ptr<Aligner> make_global_local_aligner(int longest) {
  return std::make_unique<GlobalLocalAligner>(longest);
}

}  // namespace tsm
