#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "analysis/pitch/pitch_marker.h"
#include "core/format.h"
#include "core/resample/resampler.h"
#include "pitch/voice_engines.h"

namespace tsm {
namespace {

// Pulses farther apart than this are heard one by one, not as a pitch.
constexpr double widest_spacing_seconds = 0.04;
constexpr double closest_spacing_frames = 2;
// A voice with next to nothing at its new harmonics stays quiet rather than turn into noise.
constexpr double most_pulse_gain = 4;

// A period of the input under a Hann window, and its place in the output.
struct Pulse {
  double position = 0;
  /// From there to its place in the input.
  double offset = 0;
  /// 0 if it is not to be shifted.
  double period = 0;
  /// From there to the next pulse.
  double spacing = closest_spacing_frames;
  float gain = 1;
  /// A window shorter than two periods leaves a bias, which would add up to a rumble.
  std::array<float, max_channels> bias{};
};

// Fills `out` with a Hann window that ends `length` to each side of its middle, from `start` past the middle
// on.
void sample_window(double start, double length, std::span<float> out) {
  const double phase_step = std::numbers::pi / length;
  const double twice_cosine = 2 * std::cos(phase_step);
  double earlier = std::cos(phase_step * (start - 1));
  double cosine = std::cos(phase_step * start);
  for (float& value : out) {
    value = static_cast<float>((1 + cosine) / 2);
    earlier = std::exchange(cosine, twice_cosine * cosine - earlier);
  }
}

struct Moments {
  double mean;
  double variance;
};

// Of the wave that repeats the audio around `middle` every `spacing` frames. `fade` is the window's second
// half.
Moments moments_of_repeats(const float* middle, std::span<const float> fade, int spacing) {
  const auto length = static_cast<int>(fade.size());
  double sum = 0;
  double squares = 0;
  for (int i = 0; i < spacing; ++i) {
    const int before_next = spacing - i;
    const double value = (i < length ? fade[i] * middle[i] : 0) +
                         (before_next < length ? fade[before_next] * middle[-before_next] : 0);
    sum += value;
    squares += value * value;
  }
  const double mean = sum / spacing;
  return {mean, std::max(squares / spacing - mean * mean, 0.0)};
}

// Each render() makes the output from one pulse to the next: the first fades out and the second fades in.
// Audio that is not voiced stays where it is, and so comes out as it went in.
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
    return {marker_.reach_behind() + 2 * marker_.longest_step() + radius, marker_.reach_ahead() + radius,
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
    // Beside audio that stays in its place, the fades must add up to 1.
    const bool whole = pulse_.period == 0 || next.period == 0;
    add_side(source, pulse_, whole ? interval : std::min(interval, pulse_.period), position, frames, output);
    add_side(source, next, whole ? interval : std::min(interval, next.period), position, frames, output);
    pulse_ = next;
    return frames;
  }

 private:
  [[nodiscard]] int longest_interval() const noexcept { return widest_spacing_ + marker_.longest_step() + 4; }

  Pulse next_pulse(const SampleQueue& input) noexcept {
    const double due = pulse_.position + pulse_.spacing;
    while (later_.position <= due) earlier_ = std::exchange(later_, marker_.next(input));
    if (pulse_.period == 0) return pulse_at(input, later_.position, later_);
    return pulse_at(input, due, due - earlier_.position < later_.position - due ? earlier_ : later_);
  }

  Pulse pulse_at(const SampleQueue& input, double position, PitchMark mark) noexcept {
    const double factor = factor_.at(static_cast<std::int64_t>(position));
    if (!mark.voiced || factor == 1) return {position};
    Pulse pulse{position, mark.position - position, mark.period,
                std::clamp<double>(mark.period / factor, closest_spacing_frames, widest_spacing_)};
    const double before = repeated_power(input, pulse, pulse.period);
    const double after = repeated_power(input, pulse, pulse.spacing);
    if (after > 0) pulse.gain = static_cast<float>(std::min(std::sqrt(before / after), most_pulse_gain));
    return pulse;
  }

  // The power that the pulse has when repeated at `spacing`. Sets its bias for that spacing.
  double repeated_power(const SampleQueue& input, Pulse& pulse, double spacing) noexcept {
    const auto frames = static_cast<int>(std::lround(spacing));
    const auto length = static_cast<int>(std::lround(std::min(spacing, pulse.period)));
    const std::span<float> fade = std::span(fade_).first(length);
    sample_window(0, length, fade);
    double power = 0;
    for (int c = 0; c < input.channels(); ++c) {
      const Moments moments =
          moments_of_repeats(input.at(c, std::llround(pulse.position + pulse.offset)), fade, frames);
      pulse.bias[c] = static_cast<float>(moments.mean * frames / length);
      power += moments.variance;
    }
    return power;
  }

  // Adds what lies within `length` of a pulse.
  void add_side(const Source& source, const Pulse& pulse, double length, std::int64_t position, int frames,
                Rows<float>& output) noexcept {
    const double centre = pulse.position - static_cast<double>(position);
    const int first = std::max(0, static_cast<int>(std::ceil(centre - length)));
    const int count = std::min(frames, static_cast<int>(std::ceil(centre + length))) - first;
    if (count <= 0) return;
    sample_window(first - centre, length, std::span(fade_).first(count));
    if (pulse.offset != 0) {
      for (int i = 0; i < count; ++i)
        positions_[i] = static_cast<double>(position + first + i) + pulse.offset;
      resampler_.render(source.input, source.horizon, std::span(positions_).first(count), grain_);
    }
    for (int c = 0; c < output.count(); ++c) {
      const float* grain = pulse.offset != 0 ? grain_[c].data() : source.input.at(c, position + first);
      const std::span<float> sum = output[c].subspan(first);
      for (int i = 0; i < count; ++i) sum[i] += (grain[i] - pulse.bias[c]) * fade_[i] * pulse.gain;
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
