#include "stretch/methods/splice/wsola.h"

namespace tsm {
namespace {

// Longer than a period and shorter than a phoneme. Each splice breaks the phase, so fewer are better.
constexpr double ola_hop_seconds = 0.025;
// Verhelst and Roelands use segments of 20 ms that overlap by half.
constexpr double wsola_hop_seconds = 0.01;
// Half a segment to each side, which spans a period down to 50 Hz.
constexpr double wsola_search_seconds = 0.02;

class Ola final : public Splicer {
 public:
  explicit Ola(const SpliceSizes& sizes)
      : hop_(sizes.stride(ola_hop_seconds)), fade_(sizes.fade(hop_, hop_ / 2)) {
    prepare({fade_, (fade_ + hop_) / 2, hop_ + 2, hop_}, Alignment::peak, sizes.format(), 0);
  }

  int step(Tape& tape, const Readable& input, Goal goal) noexcept override {
    tape.join(input, std::llround(goal.shift), 0, fade_);
    return hop_;
  }

 private:
  int hop_;
  int fade_;
};

class Wsola final : public Splicer {
 public:
  explicit Wsola(const SpliceSizes& sizes)
      : hop_(sizes.stride(wsola_hop_seconds)),
        fade_(sizes.fade(hop_, hop_)),
        search_(sizes.search(wsola_search_seconds)),
        segment_(std::max(fade_, sizes.frames(2 * wsola_hop_seconds))) {
    prepare({segment_, (fade_ + hop_) / 2, search_ / 2 + hop_ + 2, hop_},
            sizes.alignment(Alignment::normalised), sizes.format(), segment_ + search_);
  }

  int step(Tape& tape, const Readable& input, Goal goal) noexcept override {
    const std::int64_t earliest = std::llround(goal.shift) - search_ / 2;
    // While the natural continuation is among the candidates, it is the best match.
    if (tape.shift() < earliest || tape.shift() > earliest + search_) {
      const Excerpt candidates = input.excerpt(tape.position() + earliest, segment_ + search_);
      tape.join(input, earliest + best_lag({tape.excerpt(0, segment_), candidates, search_ + 1}), 0, fade_);
    }
    return hop_;
  }

 private:
  int hop_;
  int fade_;
  int search_;
  int segment_;
};

}  // namespace

std::unique_ptr<Splicer> make_ola(const SpliceSizes& sizes) { return std::make_unique<Ola>(sizes); }
std::unique_ptr<Splicer> make_wsola(const SpliceSizes& sizes) { return std::make_unique<Wsola>(sizes); }

}  // namespace tsm
