#include "stretch/uneven/speech_pacer.h"

#include <algorithm>
#include <cmath>

#include "analysis/speech/speech_classes.h"
#include "core/format.h"
#include "tsm/stretcher.h"

namespace tsm {
namespace {

// In steps of 10 ms. The edges of a pause keep their speed: words start softly and die away, and the closure
// of a stop consonant is shorter than the two together.
constexpr int steps_before_word = 6;
constexpr int steps_after_word = 10;
// Faint audio within this many steps of a syllable may be its consonant.
constexpr int steps_of_consonant = 19;

// How far speech may drift from where even stretching puts it, in seconds of input: about half a syllable.
constexpr double max_drift_seconds = 0.1;
// The correction grows with the square of the drift, so a small drift leaves each class its own rate.
constexpr double correction_strength = 1.5;
// No span gets more than this many times its even share of the output, or less than the inverse.
constexpr double widest_share = 2.5;

// Transitions carry the consonants, and keep their speed; pauses and vowels bear stretching best.
float exponent_of(SpeechClass kind) {
  constexpr std::array exponents{1.4F, 1.1F, 0.7F, 0.0F};
  return exponents[static_cast<std::size_t>(kind)];
}

float exponent_of(SpectralChange change) {
  constexpr std::array exponents{1.4F, 1.1F, 0.7F, 0.35F, 0.0F};
  return exponents[static_cast<std::size_t>(change)];
}

}  // namespace

SpeechPacer::SpeechPacer(Format format, SpeechAware awareness)
    : awareness_(awareness),
      step_(frames_in(SpeechMeter::step_seconds, format)),
      max_drift_(max_drift_seconds * format.sample_rate),
      meter_(format) {}

void SpeechPacer::set_pauses(double pause_tempo, double min_pause_seconds) noexcept {
  pause_tempo_ = pause_tempo;
  // The edges of a pause keep their speed anyway, and count towards the minimum.
  kept_pause_steps_ = static_cast<int>(std::lround(min_pause_seconds / SpeechMeter::step_seconds)) -
                      steps_before_word - steps_after_word;
}

double SpeechPacer::slowest(double tempo) const noexcept {
  const double paced = awareness_ == SpeechAware::off ? tempo : tempo / widest_share;
  return std::max(paced * std::min(pause_tempo_, 1.0), Stretcher::min_tempo);
}

void SpeechPacer::start(const FrameMap& asked, std::int64_t origin) noexcept {
  map_ = asked;
  origin_ = origin;
  meter_.reset();
  pauses_.reset();
  steps_.fill({});
  measured_steps_ = settled_steps_ = steps_into_pause_ = 0;
  drift_ = saved_ = 0;
}

const SpeechPacer::Step& SpeechPacer::step_at(std::int64_t index) const noexcept {
  return steps_[(index + remembered_steps) % remembered_steps];
}

// A step is measured at its end, because the similarity compares it with what came before. The input before
// the origin may be gone, so the first window starts no earlier.
std::int64_t SpeechPacer::next_centre() const noexcept {
  return origin_ + std::max<std::int64_t>((measured_steps_ + 1) * step_, meter_.reach());
}

void SpeechPacer::measure_step(const SampleQueue& input) noexcept {
  const SpeechMeasures measures = meter_.measure(input, next_centre());
  Step& step = steps_[measured_steps_++ % remembered_steps];
  step.presence = pauses_.presence(measures);
  const bool quiet = step.presence == Presence::quiet;
  step.exponent = awareness_ == SpeechAware::similarity ? exponent_of(spectral_change(measures, quiet))
                                                        : exponent_of(speech_class(measures, quiet));
}

bool SpeechPacer::is_inside_pause(std::int64_t index) const noexcept {
  static_assert(steps_before_word + steps_of_consonant <= steps_ahead);
  static_assert(steps_after_word + steps_of_consonant + steps_ahead + 4 <= remembered_steps);
  const auto nothing_above = [&](Presence most, int wider) {
    const std::int64_t end = std::min(index + steps_before_word + wider + 1, measured_steps_);
    for (std::int64_t i = index - steps_after_word - wider; i < end; ++i) {
      if (step_at(i).presence > most) return false;
    }
    return true;
  };
  return nothing_above(Presence::quiet, 0) || nothing_above(Presence::faint, steps_of_consonant);
}

// The classes that are stretched most also do most to correct the drift.
double SpeechPacer::drift_after(const Step& step, double tempo) const noexcept {
  if (awareness_ == SpeechAware::off) return 0;
  const bool can_correct =
      tempo * widest_share <= Stretcher::max_tempo && tempo / widest_share >= Stretcher::min_tempo;
  if (!can_correct) return drift_;
  const double relative_drift = drift_ / max_drift_;
  const double wanted =
      std::pow(tempo, 1 - step.exponent) *
      std::exp(-step.exponent * correction_strength * relative_drift * std::abs(relative_drift));
  const double share = std::clamp(wanted, 1 / widest_share, widest_share);
  return std::clamp(drift_ + (share - 1) * step_, -max_drift_, max_drift_);
}

// The tempo is computed from the map's actual position, so rounding errors do not add up.
void SpeechPacer::head_for(std::int64_t input_frame, double output_frame) noexcept {
  const auto start = static_cast<double>(settled());
  const double frames = static_cast<double>(input_frame) - start;
  const double duration = std::clamp(output_frame - map_.output_at(start), frames / Stretcher::max_tempo,
                                     frames / Stretcher::min_tempo);
  // An error this small is left for a later step, so that an even tempo stays one piece of the map.
  constexpr double tolerance_frames = 1e-4;
  const double as_it_is = map_.output_at(static_cast<double>(input_frame)) - map_.output_at(start);
  if (std::abs(as_it_is - duration) > tolerance_frames) map_.change_tempo(start, Ratio(frames / duration));
}

void SpeechPacer::settle(std::int64_t end, double drift, const FrameMap& asked) noexcept {
  const double from = asked.output_at(static_cast<double>(settled()) + drift_);
  const double to = asked.output_at(static_cast<double>(end) + drift);
  steps_into_pause_ = pause_tempo_ != 1 && is_inside_pause(settled_steps_) ? steps_into_pause_ + 1 : 0;
  if (steps_into_pause_ > std::max(kept_pause_steps_, 0)) {
    const auto frames = static_cast<double>(end - settled());
    saved_ +=
        to - from -
        std::clamp((to - from) / pause_tempo_, frames / Stretcher::max_tempo, frames / Stretcher::min_tempo);
  }
  head_for(end, to - saved_);
  drift_ = drift;
  ++settled_steps_;
}

void SpeechPacer::advance(const SampleQueue& input, FrameMap& asked) noexcept {
  while (next_centre() + meter_.reach() <= input.end()) {
    measure_step(input);
    if (measured_steps_ <= settled_steps_ + steps_ahead) continue;
    const double place = static_cast<double>(settled()) + drift_;
    asked.forget_before(place);
    settle(settled() + step_, drift_after(step_at(settled_steps_), asked.tempo_at(asked.output_at(place))),
           asked);
  }
}

void SpeechPacer::finish(const SampleQueue& input, const FrameMap& asked) noexcept {
  const std::int64_t length = input.end();
  while (origin_ + measured_steps_ * step_ < length) measure_step(input);
  // The last step is left long enough to take up the rounding of the length.
  while (settled() + 2 * step_ <= length) {
    const auto left = static_cast<double>(length - settled());
    settle(settled() + step_, drift_ * (1 - step_ / left), asked);
  }
  if (length > settled()) head_for(length, static_cast<double>(asked.output_length(length)) - saved_);
}

}  // namespace tsm
