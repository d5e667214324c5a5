#include "stretch/methods/splice/sola.h"

namespace tsm {
namespace {

// VSOLA's hop tends to 0 as the tempo rises. Below this the output would be nothing but cross-fades.
constexpr double vsola_shortest_hop_seconds = 0.005;
// Keeps a splice meaningful when the user's search is very short.
constexpr double least_overlap_seconds = 0.005;
// Dorran finds 2 to 5 ms enough, and longer fades smoother.
constexpr double vsola_fade_seconds = 0.0075;

// The usual frame for speech.
constexpr double fixed_frame_seconds = 0.03;
// PAOLA searches one period, less than correlation needs, so it assumes a shorter stationary span.
constexpr VsolaSizes paola_sizes{0.0125, 1.8};

// Correlation needs an overlap of half a period beyond the search; finding a peak needs a whole period.
int least_overlap(const SpliceSizes& sizes, int search) {
  const bool by_peak = sizes.alignment(Alignment::normalised) == Alignment::peak;
  return search + std::max(by_peak ? search : search / 2, sizes.frames(least_overlap_seconds) / 2);
}

class Vsola final : public Splicer {
 public:
  Vsola(const SpliceSizes& sizes, VsolaSizes own)
      : clock_(vsola_clock(sizes, own)), frame_(vsola_frame(sizes, own)) {
    const int hop = clock_.shortest_hop();
    prepare({frame_.overlap, frame_.middle() + hop / 2, frame_.search / 2 + clock_.stray(), hop},
            sizes.alignment(Alignment::normalised), sizes.format(), frame_.overlap + frame_.search);
  }

  void reset() noexcept override { clock_.reset(); }

  int step(Tape& tape, const Readable& input, Goal goal) noexcept override {
    if (!clock_.due(goal)) return clock_.wait(goal);
    const std::int64_t shift = clock_.tick(goal);
    const Search search = frame_.search_for(tape, input, shift);
    frame_.join(tape, input, shift, predicted_or_best_lag(search, frame_.unspliced_lag(tape, shift)));
    return clock_.shortest_hop();
  }

 private:
  DriftClock clock_;
  SolaFrame frame_;
};

class Paola final : public Splicer {
 public:
  explicit Paola(const SpliceSizes& sizes)
      : clock_(vsola_clock(sizes, paola_sizes)),
        search_(std::max(1, sizes.search(paola_sizes.search_seconds))),
        least_fade_(sizes.frames(least_overlap_seconds) / 2),
        longest_fade_(sizes.fade(2 * search_)),
        own_way_(sizes.alignment(Alignment::peak) == Alignment::peak) {
    const int hop = clock_.shortest_hop();
    prepare({2 * search_ + least_fade_, 3 * search_ / 2 + hop / 2, search_ + clock_.stray(), hop},
            sizes.alignment(Alignment::peak), sizes.format(), 3 * search_ + 2 * least_fade_);
  }

  void reset() noexcept override { clock_.reset(); }

  // Assumes that the output ends two search lengths ahead, and that the frame begins one search length ahead.
  int step(Tape& tape, const Readable& input, Goal goal) noexcept override {
    if (!clock_.due(goal)) return clock_.wait(goal);
    const std::int64_t shift = clock_.tick(goal);
    const Excerpt frame = input.excerpt(tape.position() + search_ + shift, search_ + least_fade_);
    const int begin = search_ + (own_way_ ? peak_to_peak(tape, frame) : aligned(tape, frame));
    const int overlap = std::max(2 * search_ - begin, least_fade_);
    const int fade = std::min(overlap, longest_fade_);
    tape.join(input, shift + search_ - begin, begin + (overlap - fade) / 2, fade);
    return clock_.shortest_hop();
  }

 private:
  [[nodiscard]] int peak_to_peak(const Tape& tape, Excerpt frame) const noexcept {
    const int channel = loudest_channel(frame);
    return highest_peak(tape.excerpt(search_, search_)[channel], search_) -
           highest_peak(frame[channel], search_);
  }

  int aligned(const Tape& tape, Excerpt frame) noexcept {
    const int first = search_ / 2;
    return first - search_ + best_lag({frame, tape.excerpt(first, extent().window - first), search_ + 1});
  }

  DriftClock clock_;
  int search_;
  int least_fade_;
  int longest_fade_;
  bool own_way_;
};

// What SOLA with fixed frames and SAOLA share: the overlap is what is left of the frame before.
class FramedSola : public Splicer {
 public:
  void reset() noexcept override { left_over_ = 0; }

 protected:
  struct Framing {
    int length;
    int search;
    int least_overlap;
    int fade;

    Framing(const SpliceSizes& sizes, double frame_seconds, int hops)
        : length(hops * sizes.stride(frame_seconds / hops)),
          search(sizes.search(frame_seconds / 2)),
          least_overlap(tsm::least_overlap(sizes, search)),
          fade(sizes.fade(length / hops, longest_overlap())) {}

    [[nodiscard]] int longest_overlap() const noexcept { return std::max(length, least_overlap); }
  };

  void prepare_for(const SpliceSizes& sizes, const Framing& framing, int usual_hop, int longest_hop) {
    const SolaFrame frame{framing.search, framing.longest_overlap(), 0};
    prepare({frame.overlap, frame.middle() + usual_hop / 2, frame.search / 2 + longest_hop + 2, longest_hop},
            sizes.alignment(Alignment::normalised), sizes.format(), frame.overlap + frame.search);
  }

  int add_frame(Tape& tape, const Readable& input, Goal goal, const Framing& framing, int hop,
                bool predict) noexcept {
    const SolaFrame frame{framing.search,
                          std::clamp(left_over_, framing.least_overlap, framing.longest_overlap()),
                          framing.fade};
    const std::int64_t shift = std::llround(goal.shift);
    const Search search = frame.search_for(tape, input, shift);
    const int lag =
        predict ? predicted_or_best_lag(search, frame.unspliced_lag(tape, shift)) : best_lag(search);
    frame.join(tape, input, shift, lag);
    left_over_ = lag + framing.length - hop;
    return hop;
  }

 private:
  int left_over_ = 0;
};

class FixedSola final : public FramedSola {
 public:
  explicit FixedSola(const SpliceSizes& sizes) : framing_(sizes, fixed_frame_seconds, hops_per_frame) {
    prepare_for(sizes, framing_, framing_.length / hops_per_frame, longest_hop());
  }

  int step(Tape& tape, const Readable& input, Goal goal) noexcept override {
    const auto hop = static_cast<int>(std::lround(framing_.length / (hops_per_frame * goal.tempo)));
    return add_frame(tape, input, goal, framing_, std::clamp(hop, framing_.length / 8, longest_hop()), true);
  }

 private:
  static constexpr int hops_per_frame = 3;
  // Wong and Au keep a quarter of a frame to overlap.
  [[nodiscard]] int longest_hop() const noexcept { return 3 * framing_.length / 4; }

  Framing framing_;
};

class Saola final : public FramedSola {
 public:
  Saola(const SpliceSizes& sizes, double frame_seconds, double slow_frame_seconds)
      : fast_(sizes, frame_seconds, 2), slow_(sizes, std::min(slow_frame_seconds, frame_seconds), 2) {
    prepare_for(sizes, fast_, fast_.length / 2, fast_.length / 2);
  }

  int step(Tape& tape, const Readable& input, Goal goal) noexcept override {
    const Framing& framing = goal.tempo < 1 ? slow_ : fast_;
    return add_frame(tape, input, goal, framing, framing.length / 2, false);
  }

 private:
  Framing fast_;
  Framing slow_;
};

}  // namespace

std::int64_t DriftClock::tick(Goal goal) noexcept {
  // The goal already looks half the shortest hop ahead.
  const double early = std::max(0.0, step_ - std::abs(goal.tempo - 1) * shortest_hop_) / 2;
  const double shift = goal.shift + (goal.shift > last_ ? early : -early);
  last_ = goal.shift;
  return std::llround(shift);
}

void SolaFrame::join(Tape& tape, const Readable& input, std::int64_t shift, int lag) const noexcept {
  const int length = std::min(fade, overlap - lag);
  tape.join(input, shift + search / 2 - lag, (lag + overlap - length) / 2, length);
}

DriftClock vsola_clock(const SpliceSizes& sizes, VsolaSizes own) {
  const auto step =
      static_cast<int>(std::lround((own.stationary_searches - 1) * sizes.search(own.search_seconds)));
  return {std::max(step, 1), sizes.stride(vsola_shortest_hop_seconds)};
}

SolaFrame vsola_frame(const SpliceSizes& sizes, VsolaSizes own) {
  const int search = sizes.search(own.search_seconds);
  const int fade = sizes.fade(sizes.frames(vsola_fade_seconds));
  return {search, std::max(least_overlap(sizes, search), search + fade), fade};
}

std::unique_ptr<Splicer> make_vsola(const SpliceSizes& sizes) { return make_vsola(sizes, {}); }

std::unique_ptr<Splicer> make_vsola(const SpliceSizes& sizes, VsolaSizes own) {
  return std::make_unique<Vsola>(sizes, own);
}

std::unique_ptr<Splicer> make_fixed_sola(const SpliceSizes& sizes) {
  return std::make_unique<FixedSola>(sizes);
}

std::unique_ptr<Splicer> make_saola(const SpliceSizes& sizes) {
  return make_saola(sizes, fixed_frame_seconds, fixed_frame_seconds);
}

std::unique_ptr<Splicer> make_saola(const SpliceSizes& sizes, double frame_seconds,
                                    double slow_frame_seconds) {
  return std::make_unique<Saola>(sizes, frame_seconds, slow_frame_seconds);
}

std::unique_ptr<Splicer> make_paola(const SpliceSizes& sizes) { return std::make_unique<Paola>(sizes); }

}  // namespace tsm
