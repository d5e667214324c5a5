#include "stretch/methods/splice/psola_engine.h"

#include <cmath>
#include <utility>

#include "analysis/pitch/pitch_marker.h"
#include "stretch/methods/fade.h"

namespace tsm {
namespace {

constexpr double low_latency_lowest_hertz = 130;

// Each render() goes from one output mark to the next, fading from one grain to the other.
class PsolaEngine final : public Engine {
 public:
  PsolaEngine(Format format, double lowest_hertz) : marker_(format, lowest_hertz) {}

  [[nodiscard]] Reach reach() const noexcept override {
    const int step = marker_.longest_step();
    return {2 * step + marker_.reach_behind(), marker_.reach_ahead() + step / 2, step + 1};
  }

  void start(const Source& /*source*/, std::int64_t position) noexcept override {
    output_mark_ = static_cast<double>(position);
    after_ = marker_.start(output_mark_);
    grain_ = {after_, 0, false, false};
  }

  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept override {
    if (grain_.mark.position == after_.position) advance(source);
    // The distance to the next mark is the period plus a correction toward the glottal pulse, which must be
    // applied only once.
    output_mark_ += grain_.repeated ? after_.period : after_.position - before_.position;
    const Grain next = grain_at(source);
    const auto frames = static_cast<int>(std::llround(output_mark_) - position);
    for (int c = 0; c < output.count(); ++c) {
      for (int i = 0; i < frames; ++i) {
        const float from = *source.input.at(c, grain_.source_of(position + i));
        const float to = *source.input.at(c, next.source_of(position + i));
        output[c][i] = from + (to - from) * fade_weight(i, frames);
      }
    }
    grain_ = next;
    return frames;
  }

 private:
  struct Grain {
    PitchMark mark;
    std::int64_t offset;
    bool repeated;
    bool backward;

    [[nodiscard]] std::int64_t source_of(std::int64_t output) const noexcept {
      return backward ? offset - output : offset + output;
    }
  };

  void advance(const Source& source) noexcept { before_ = std::exchange(after_, marker_.next(source.input)); }

  // The grain around the input mark nearest to the time map.
  Grain grain_at(const Source& source) noexcept {
    const double wanted = source.map.input_at(output_mark_);
    while (after_.position <= wanted) advance(source);
    const PitchMark mark = wanted - before_.position <= after_.position - wanted ? before_ : after_;
    const bool repeated = mark.position == grain_.mark.position;
    // Noise that is repeated buzzes at the rate of the marks, unless every other copy is played backward.
    const bool backward = repeated && !mark.voiced && !grain_.backward;
    return {mark, std::llround(mark.position + (backward ? output_mark_ : -output_mark_)), repeated,
            backward};
  }

  PitchMarker marker_;
  PitchMark before_;
  PitchMark after_;
  Grain grain_{};
  double output_mark_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_psola_engine(Format format, const StretchSettings& settings) {
  return std::make_unique<PsolaEngine>(
      format, settings.low_latency ? low_latency_lowest_hertz : PitchTracker::default_lowest_hertz);
}

}  // namespace tsm
