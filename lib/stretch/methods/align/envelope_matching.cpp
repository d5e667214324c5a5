#include <cmath>
#include <limits>
#include <vector>

#include "core/format.h"
#include "stretch/methods/align/zero_crossings.h"

namespace tsm {
namespace {

// Dorran's values: 6 and 5 samples at 16 kHz, and 20 candidates.
constexpr double shortest_swing_seconds = 0.000375;
constexpr double second_look_step_seconds = 0.0003125;
constexpr int second_look_candidates = 20;

// A change in the sign of the waveform, which counts as 0 outside its excerpt.
struct Edge {
  int position;
  int rise;
};

// Drops each pair of crossings less than `shortest_swing` apart.
std::span<const Edge> find_edges(std::span<const float> wave, int shortest_swing, std::vector<Edge>& edges) {
  const int length = static_cast<int>(wave.size());
  int sign = wave[0] < 0 ? -1 : 1;
  std::size_t count = 0;
  edges[count++] = {0, sign};
  for (int i = 1; i < length; ++i) {
    if ((wave[i] < 0) == (sign < 0)) continue;
    sign = -sign;
    if (count > 1 && i - edges[count - 1].position < shortest_swing) {
      --count;
    } else {
      edges[count++] = {i, 2 * sign};
    }
  }
  edges[count++] = {length, -sign};
  return {edges.data(), count};
}

// The correlation of two sign functions is linear between the lags at which two edges coincide, so the edges
// alone determine it.
class SignCorrelation {
 public:
  SignCorrelation(int longest, int shortest_swing)
      : shortest_swing_(shortest_swing),
        pattern_(longest + 1),
        signal_(longest + 1),
        bends_(longest),
        scores_(longest) {}

  std::span<const float> scores(const Search& search) noexcept {
    const int channel = loudest_channel(search.pattern);
    const auto signal = find_edges(search.signal.row(channel), shortest_swing_, signal_);
    std::fill_n(bends_.begin(), search.lags, 0);
    std::int64_t value = 0;
    std::int64_t slope = 0;
    // Sums over the signal's edges before the pattern's edge, which meet it at lags below 0.
    std::int64_t rises = 0;
    std::int64_t moments = 0;
    auto first = signal.begin();
    for (const Edge edge : find_edges(search.pattern.row(channel), shortest_swing_, pattern_)) {
      for (; first != signal.end() && first->position < edge.position; ++first) {
        rises += first->rise;
        moments += first->rise * first->position;
      }
      slope -= edge.rise * rises;
      value -= edge.rise * (rises * edge.position - moments);
      for (auto met = first; met != signal.end() && met->position < edge.position + search.lags; ++met) {
        bends_[met->position - edge.position] -= edge.rise * met->rise;
      }
    }
    for (int lag = 0; lag < search.lags; ++lag) {
      scores_[lag] = static_cast<float>(value) / static_cast<float>(search.overlap(lag));
      slope += bends_[lag];
      value += slope;
    }
    return std::span(scores_).first(search.lags);
  }

  [[nodiscard]] bool bends_down_at(int lag) const noexcept { return bends_[lag] < 0; }

 private:
  int shortest_swing_;
  std::vector<Edge> pattern_;
  std::vector<Edge> signal_;
  std::vector<int> bends_;
  std::vector<float> scores_;
};

class EnvelopeAligner final : public Aligner {
 public:
  explicit EnvelopeAligner(int longest) : signs_(longest, 0) {}

 private:
  int find(const Search& search) noexcept override { return highest_score(signs_.scores(search)); }

  SignCorrelation signs_;
};

class ModifiedEnvelopeAligner final : public Aligner {
 public:
  ModifiedEnvelopeAligner(Format format, int longest)
      : signs_(longest, frames_in(shortest_swing_seconds, format)),
        step_(frames_in(second_look_step_seconds, format)),
        candidates_(longest) {}

 private:
  int find(const Search& search) noexcept override {
    const std::span<const float> scores = signs_.scores(search);
    auto end = candidates_.begin();
    for (int lag = 0; lag < search.lags; ++lag) {
      if (signs_.bends_down_at(lag) || lag == search.lags / 2) *end++ = lag;
    }
    if (end - candidates_.begin() > second_look_candidates) {
      const auto kept = candidates_.begin() + second_look_candidates;
      std::nth_element(candidates_.begin(), kept, end, [&](int a, int b) { return scores[a] > scores[b]; });
      end = kept;
    }
    int best = 0;
    float highest = std::numeric_limits<float>::lowest();
    for (const int lag : std::span(candidates_.begin(), end)) {
      if (const float score = sparse_correlation(search, lag); score > highest) {
        highest = score;
        best = lag;
      }
    }
    return best;
  }

  [[nodiscard]] float sparse_correlation(const Search& search, int lag) const noexcept {
    float match = 0;
    float pattern_energy = 1e-18F;
    float signal_energy = 1e-18F;
    for (int c = 0; c < search.pattern.channels; ++c) {
      for (int i = 0; i < search.overlap(lag); i += step_) {
        const float a = search.pattern[c][i];
        const float b = search.signal[c][lag + i];
        match += a * b;
        pattern_energy += a * a;
        signal_energy += b * b;
      }
    }
    return match / std::sqrt(pattern_energy * signal_energy);
  }

  SignCorrelation signs_;
  int step_;
  std::vector<int> candidates_;
};

}  // namespace

std::unique_ptr<Aligner> make_envelope_aligner(int longest) {
  return std::make_unique<EnvelopeAligner>(longest);
}

std::unique_ptr<Aligner> make_modified_envelope_aligner(Format format, int longest) {
  return std::make_unique<ModifiedEnvelopeAligner>(format, longest);
}

}  // namespace tsm
