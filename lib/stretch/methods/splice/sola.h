#pragma once

#include "stretch/methods/splice/splice_sizes.h"
#include "stretch/methods/splice/splicer.h"

// Synchronised overlap-add (Roucos and Wilgus 1985): a frame is cut from the input where the time map says,
// and slid along the end of the output until it fits.
namespace tsm {

/// VSOLA's rule for when to splice (Dorran and Lawlor 2003): each time that the map has drifted by `step`
/// from plain playing. That is an analysis hop of step / |1 - 1 / tempo|, and holds when the tempo changes.
class DriftClock {
 public:
  DriftClock(int step, int shortest_hop) : step_(step), shortest_hop_(shortest_hop) {}

  void reset(double shift = 0) noexcept { last_ = shift; }
  [[nodiscard]] bool due(Goal goal) const noexcept { return std::abs(goal.shift - last_) > step_ - 0.5; }
  [[nodiscard]] int wait(Goal goal) const noexcept {
    return wait_for_drift(goal.shift - last_, step_, goal.tempo, shortest_hop_);
  }
  /// Records a splice, and returns the shift that centres the timing error on zero until the next splice.
  std::int64_t tick(Goal goal) noexcept;

  [[nodiscard]] int shortest_hop() const noexcept { return shortest_hop_; }
  /// How far the goal may move from the last tick's shift before the next.
  [[nodiscard]] int stray() const noexcept { return std::max(3 * step_ / 2, step_ + shortest_hop_) + 2; }

 private:
  int step_;
  int shortest_hop_;
  double last_ = 0;
};

/// The sizes of one splice, in frames.
struct SolaFrame {
  int search;
  /// The longest overlap; the shortest is `search` less.
  int overlap;
  int fade;

  /// The frame that keeps the tape at `shift` if it lands in the middle of the search.
  [[nodiscard]] Search search_for(const Tape& tape, const Readable& input,
                                  std::int64_t shift) const noexcept {
    return {input.excerpt(tape.position() + shift + search / 2, overlap), tape.excerpt(0, overlap),
            search + 1};
  }
  /// The lag at which the tape continues with no splice.
  [[nodiscard]] std::int64_t unspliced_lag(const Tape& tape, std::int64_t shift) const noexcept {
    return shift + search / 2 - tape.shift();
  }
  void join(Tape& tape, const Readable& input, std::int64_t shift, int lag) const noexcept;
  /// The offset of the middle of an average cross-fade.
  [[nodiscard]] int middle() const noexcept { return (search / 2 + overlap) / 2; }
};

struct VsolaSizes {
  /// The longest period.
  double search_seconds = 0.015;
  /// How long the signal is assumed stationary, in search lengths. This is the most that is cut or repeated.
  double stationary_searches = 5.0 / 3;
};

/// The clock and frame that follow from the sizes.
DriftClock vsola_clock(const SpliceSizes& sizes, VsolaSizes own);
SolaFrame vsola_frame(const SpliceSizes& sizes, VsolaSizes own);

std::unique_ptr<Splicer> make_vsola(const SpliceSizes& sizes);
std::unique_ptr<Splicer> make_vsola(const SpliceSizes& sizes, VsolaSizes own);

/// Fixed frames and analysis hop, with offset prediction (Hejna 1990).
std::unique_ptr<Splicer> make_fixed_sola(const SpliceSizes& sizes);

/// A fixed synthesis hop of half a frame (Dorran, Lawlor and Coyle 2003).
std::unique_ptr<Splicer> make_saola(const SpliceSizes& sizes);
/// With frames of its own, and shorter ones below tempo 1.
std::unique_ptr<Splicer> make_saola(const SpliceSizes& sizes, double frame_seconds,
                                    double slow_frame_seconds);

/// Aligns the highest peak at the start of a frame with the highest at the end of the output (Dorran, Lawlor
/// and Coyle 2003).
std::unique_ptr<Splicer> make_paola(const SpliceSizes& sizes);

}  // namespace tsm
