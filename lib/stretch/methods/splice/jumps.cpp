#include "stretch/methods/splice/jumps.h"

namespace tsm {
namespace {

// Laroche cuts 10 to 25 ms from frames of 40 ms, and lets the timing wander by 40 ms, here half to each side.
constexpr double laroche_frame_seconds = 0.04;
constexpr double laroche_shortest_seconds = 0.01;
constexpr double laroche_search_seconds = 0.015;
constexpr double laroche_tolerance_seconds = 0.02;

// Suzuki and Misaki's best frame, moved by up to 10 ms either way.
constexpr double suzuki_frame_seconds = 0.012;
constexpr double suzuki_search_seconds = 0.02;
constexpr double suzuki_shortest_seconds = 0.002;

// AOLA's window holds two periods of an 80 Hz voice. A least distance keeps a peak from matching its own
// slopes.
constexpr double aola_search_seconds = 0.0125;
constexpr double aola_shortest_seconds = 0.0025;
// The least output after a repeat and after a cut. Closer cuts would overlap each other's cross-fades.
constexpr double aola_stride_seconds = 0.0025;
constexpr double aola_cut_wait_seconds = 0.005;

// The part of an error that a jump of `usual` frames would leave beyond `tolerance`.
std::int64_t leap_for(double error, int tolerance, int usual) {
  return std::max<std::int64_t>(0, std::llround(std::abs(error)) - tolerance - usual);
}

class Laroche final : public Splicer {
 public:
  explicit Laroche(const SpliceSizes& sizes)
      : shortest_(sizes.frames(laroche_shortest_seconds)),
        search_(sizes.search(laroche_search_seconds)),
        tolerance_(sizes.frames(laroche_tolerance_seconds)),
        frame_(std::max(sizes.stride(laroche_frame_seconds), 2 * shortest_ + search_)),
        fade_(sizes.fade(frame_, frame_)) {
    prepare({frame_, 3 * frame_ / 4, tolerance_ + search_ / 2 + frame_ + 2, frame_},
            sizes.alignment(Alignment::unbiased), sizes.format(), frame_ + search_);
  }

  int step(Tape& tape, const Readable& input, Goal goal) noexcept override {
    const double error = goal.shift - static_cast<double>(tape.shift());
    if (std::abs(error) <= tolerance_) return frame_;
    const std::int64_t leap = leap_for(error, tolerance_ / 2, shortest_ + search_ / 2);
    const int length = frame_ - shortest_;
    const std::int64_t reading = tape.position() + tape.shift();
    if (error > 0) {
      const Excerpt later = input.excerpt(reading + leap + shortest_, length);
      const int lag = shortest_ + best_lag({tape.excerpt(0, length), later, search_ + 1});
      tape.join(input, tape.shift() + leap + lag, 0, std::min(fade_, frame_ - lag));
      return frame_ - lag;
    }
    const Excerpt earlier = input.excerpt(reading - leap, length);
    const int lag = shortest_ + best_lag({earlier, tape.excerpt(shortest_, length), search_ + 1});
    tape.join(input, tape.shift() - leap - lag, lag, std::min(fade_, frame_ - lag));
    return frame_;
  }

 private:
  int shortest_;
  int search_;
  int tolerance_;
  int frame_;
  int fade_;
};

class Suzuki final : public Splicer {
 public:
  explicit Suzuki(const SpliceSizes& sizes)
      : frame_(sizes.stride(suzuki_frame_seconds)),
        search_(sizes.search(suzuki_search_seconds)),
        jump_(std::max(frame_, search_ / 2 + sizes.frames(suzuki_shortest_seconds))),
        fade_(sizes.fade(frame_, frame_)) {
    prepare({frame_, frame_, jump_ / 2 + search_ / 2 + frame_ + 2, frame_},
            sizes.alignment(Alignment::unbiased), sizes.format(), frame_ + search_);
  }

  int step(Tape& tape, const Readable& input, Goal goal) noexcept override {
    const double error = goal.shift - static_cast<double>(tape.shift());
    // After a splice, the input is copied until the drift from the time map has cancelled the last jump.
    if (2 * std::abs(error) < jump_) return wait_for_drift(error, jump_ / 2.0, goal.tempo, frame_);
    const std::int64_t jump = jump_ + leap_for(error, jump_ / 2, jump_);
    const std::int64_t earliest = tape.shift() + (error > 0 ? jump : -jump) - search_ / 2;
    const Excerpt neighbour = input.excerpt(tape.position() + earliest, frame_ + search_);
    tape.join(input, earliest + best_lag({tape.excerpt(0, frame_), neighbour, search_ + 1}), 0, fade_);
    return frame_;
  }

 private:
  int frame_;
  int search_;
  int jump_;
  int fade_;
};

class Aola final : public Splicer {
 public:
  explicit Aola(const SpliceSizes& sizes)
      : stride_(sizes.stride(aola_stride_seconds)),
        shortest_(std::max(stride_, sizes.frames(aola_shortest_seconds))),
        search_(sizes.search(aola_search_seconds)),
        length_(std::max(2 * search_, search_ + shortest_)),
        fade_(sizes.fade(length_)),
        cut_wait_(std::max(stride_, sizes.frames(aola_cut_wait_seconds))) {
    prepare({shortest_ + length_, length_ / 2 + stride_, tolerance() + search_ + cut_wait_ + 2, cut_wait_},
            sizes.alignment(Alignment::peak), sizes.format(), length_ + search_);
  }

  int step(Tape& tape, const Readable& input, Goal goal) noexcept override {
    const double error = goal.shift - static_cast<double>(tape.shift());
    if (std::abs(error) < tolerance()) return wait_for_drift(error, tolerance(), goal.tempo, cut_wait_);
    const Excerpt window = tape.excerpt(0, length_);
    if (error < 0) {
      // No repeat is shorter than the stride, so this keeps up with any tempo.
      const int lag = best_lag({window, tape.excerpt(shortest_, length_), search_ + 1});
      tape.repeat(shortest_ + lag, std::min(fade_, length_ - lag));
      return stride_;
    }
    const std::int64_t earliest = tape.shift() + shortest_ + leap_for(error, tolerance(), 2 * tolerance());
    const int lag = best_lag({window, input.excerpt(tape.position() + earliest, length_), search_ + 1});
    tape.join(input, earliest + lag, 0, std::min(fade_, length_ - lag));
    return cut_wait_;
  }

 private:
  // Half an average jump.
  [[nodiscard]] int tolerance() const noexcept { return (shortest_ + search_ / 2) / 2; }

  int stride_;
  int shortest_;
  int search_;
  int length_;
  int fade_;
  int cut_wait_;
};

}  // namespace

std::unique_ptr<Splicer> make_laroche(const SpliceSizes& sizes) { return std::make_unique<Laroche>(sizes); }
std::unique_ptr<Splicer> make_suzuki(const SpliceSizes& sizes) { return std::make_unique<Suzuki>(sizes); }
std::unique_ptr<Splicer> make_aola(const SpliceSizes& sizes) { return std::make_unique<Aola>(sizes); }

}  // namespace tsm
