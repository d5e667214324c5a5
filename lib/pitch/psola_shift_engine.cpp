#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "analysis/pitch/pitch_marker.h"
#include "core/format.h"
#include "core/kernels.h"
#include "core/resample/resampler.h"
#include "pitch/voice_engines.h"

namespace tsm {
namespace {

// Pulses farther apart than this are heard one by one, not as a pitch.
constexpr double widest_spacing_seconds = 0.04;
constexpr double closest_spacing_frames = 2;

// Each render() makes the output from one pulse to the next: the first fades out and the second fades in.
// Sound that is not voiced stays where it is, and so comes out as it went in.
class PsolaShiftEngine final : public Engine {
 public:
  PsolaShiftEngine(Format format, const FactorCurve& factor)
      : factor_(factor),
        marker_(format),
        widest_spacing_(frames_in(widest_spacing_seconds, format)),
        positions_(longest_interval()),
        fade_(longest_interval()),
        grain_(format.channels, longest_interval()) {}

  [[nodiscard]] Reach reach() const noexcept override {
    const int radius = Resampler::radius(1) + 1;
    return {marker_.reach_behind() + marker_.longest_step() + radius, marker_.reach_ahead() + radius,
            longest_interval()};
  }

  void start(const Source& /*source*/, std::int64_t position) noexcept override {
    earlier_ = later_ = marker_.start(static_cast<double>(position));
    pulse_ = {later_.position};
  }

  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept override {
    const Pulse next = next_pulse(source.input);
    const int frames = static_cast<int>(static_cast<std::int64_t>(std::ceil(next.position)) - position);
    for (int c = 0; c < output.count(); ++c) std::fill_n(output[c].begin(), frames, 0.0F);
    const double interval = next.position - pulse_.position;
    // Between two pulses that are in their own places, the fades add up to the input.
    const bool whole = pulse_.period == 0 || next.period == 0;
    add_side(source, pulse_, whole ? interval : std::min(interval, pulse_.period), position, frames, output);
    add_side(source, next, whole ? interval : std::min(interval, next.period), position, frames, output);
    pulse_ = next;
    return frames;
  }

 private:
  struct Pulse {
    double position = 0;
    /// From there to its place in the input.
    double offset = 0;
    /// 0 if it is not to be shifted.
    double period = 0;
    double factor = 1;
  };

  [[nodiscard]] int longest_interval() const noexcept { return widest_spacing_ + marker_.longest_step() + 4; }

  void find_marks_around(const SampleQueue& input, double position) noexcept {
    while (later_.position <= position) earlier_ = std::exchange(later_, marker_.next(input));
  }

  [[nodiscard]] Pulse pulse_at(double position, PitchMark mark) const noexcept {
    const double factor = factor_.at(static_cast<std::int64_t>(position));
    if (!mark.voiced || factor == 1) return {position};
    return {position, mark.position - position, mark.period, factor};
  }

  Pulse next_pulse(const SampleQueue& input) noexcept {
    const double spacing =
        std::clamp<double>(pulse_.period / pulse_.factor, closest_spacing_frames, widest_spacing_);
    const double due = pulse_.position + spacing;
    find_marks_around(input, due);
    if (pulse_.period == 0) return pulse_at(later_.position, later_);
    return pulse_at(due, due - earlier_.position < later_.position - due ? earlier_ : later_);
  }

  // Adds what lies within `length` of a pulse, under half a Hann window.
  void add_side(const Source& source, const Pulse& pulse, double length, std::int64_t position, int frames,
                Rows<float>& output) noexcept {
    const double centre = pulse.position - static_cast<double>(position);
    const int first = std::max(0, static_cast<int>(std::ceil(centre - length)));
    const int count = std::min(frames, static_cast<int>(std::ceil(centre + length))) - first;
    if (count <= 0) return;
    // Fewer pulses of the same size would be quieter.
    const auto gain = static_cast<float>(std::sqrt(std::clamp(1 / pulse.factor, 1.0, 4.0)));
    const auto turn = static_cast<float>(std::numbers::pi / length);
    for (int i = 0; i < count; ++i) {
      fade_[i] = gain * (1 + std::cos(turn * static_cast<float>(first + i - centre))) / 2;
      positions_[i] = static_cast<double>(position + first + i) + pulse.offset;
    }
    if (pulse.offset != 0)
      resampler_.render(source.input, source.horizon, std::span(positions_).first(count), grain_);
    for (int c = 0; c < output.count(); ++c) {
      const float* sound = pulse.offset != 0 ? grain_[c].data() : source.input.at(c, position + first);
      kernels::multiply_add(sound, fade_.data(), &output[c][first], count);
    }
  }

  const FactorCurve& factor_;
  PitchMarker marker_;
  int widest_spacing_;
  Resampler resampler_{1};
  std::vector<double> positions_;
  AlignedVector<float> fade_;
  Rows<float> grain_;
  PitchMark earlier_;
  PitchMark later_;
  Pulse pulse_;  // the last one of the output so far
};

}  // namespace

std::unique_ptr<Engine> make_psola_shift_engine(Format format, const FactorCurve& factor) {
  return std::make_unique<PsolaShiftEngine>(format, factor);
}

}  // namespace tsm
