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
// Faint sound within this many steps of a syllable may be its consonant.
constexpr int steps_of_consonant = 19;

// How far speech may run from its even place, in seconds of input: about a syllable's half.
constexpr double most_borrowed_seconds = 0.1;
// Paying back grows with the square of the loan, so a small one leaves each class its own rate.
constexpr double pay_back_strength = 1.5;
// No sound gets more than this many times its even share of the output, or less than the inverse.
constexpr double widest_share = 2.5;

// Transitions carry the consonants, and keep their speed; pauses and vowels bear stretching best.
float give_of(SpeechClass kind) {
  constexpr std::array gives{1.4F, 1.1F, 0.7F, 0.0F};
  return gives[static_cast<std::size_t>(kind)];
}

float give_of(SpectralChange change) {
  constexpr std::array gives{1.4F, 1.1F, 0.7F, 0.35F, 0.0F};
  return gives[static_cast<std::size_t>(change)];
}

}  // namespace

SpeechPacer::SpeechPacer(Format format, SpeechAware awareness, double pause_tempo)
    : awareness_(awareness),
      pause_tempo_(pause_tempo),
      step_(frames_in(SpeechMeter::step_seconds, format)),
      most_borrowed_(most_borrowed_seconds * format.sample_rate),
      meter_(format) {}

double SpeechPacer::slowest(double tempo) const noexcept {
  const double paced = awareness_ == SpeechAware::off ? tempo : tempo / widest_share;
  return std::max(paced * std::min(pause_tempo_, 1.0), Stretcher::min_tempo);
}

void SpeechPacer::reset(const FrameMap& asked) noexcept {
  map_.reset(Ratio(asked.tempo_at(0)));
  meter_.reset();
  pauses_.reset();
  steps_.fill({});
  measured_steps_ = settled_steps_ = 0;
  borrowed_ = saved_ = 0;
}

const SpeechPacer::Step& SpeechPacer::step_at(std::int64_t index) const noexcept {
  return steps_[(index + remembered_steps) % remembered_steps];
}

// The measures are taken at the step's end, as its similarity looks back.
void SpeechPacer::measure_step(const SampleQueue& input) noexcept {
  const SpeechMeasures measures = meter_.measure(input, (measured_steps_ + 1) * step_);
  Step& step = steps_[measured_steps_++ % remembered_steps];
  step.presence = pauses_.presence(measures);
  const bool quiet = step.presence == Presence::quiet;
  step.give = awareness_ == SpeechAware::similarity ? give_of(spectral_change(measures, quiet))
                                                    : give_of(speech_class(measures, quiet));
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

// The sounds that give most also pay back most, and the more so the larger the loan.
double SpeechPacer::borrowed_after(const Step& step, double tempo) const noexcept {
  if (awareness_ == SpeechAware::off) return 0;
  const bool room_to_pay =
      tempo * widest_share <= Stretcher::max_tempo && tempo / widest_share >= Stretcher::min_tempo;
  if (!room_to_pay) return borrowed_;
  const double loan = borrowed_ / most_borrowed_;
  const double wanted =
      std::pow(tempo, 1 - step.give) * std::exp(-step.give * pay_back_strength * loan * std::abs(loan));
  const double share = std::clamp(wanted, 1 / widest_share, widest_share);
  return std::clamp(borrowed_ + (share - 1) * step_, -most_borrowed_, most_borrowed_);
}

// Aiming from where the map is keeps rounding from adding up.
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

void SpeechPacer::settle(std::int64_t end, double borrowed, const FrameMap& asked) noexcept {
  const double from = asked.output_at(static_cast<double>(settled()) + borrowed_);
  const double to = asked.output_at(static_cast<double>(end) + borrowed);
  if (pause_tempo_ != 1 && is_inside_pause(settled_steps_)) {
    const auto frames = static_cast<double>(end - settled());
    saved_ +=
        to - from -
        std::clamp((to - from) / pause_tempo_, frames / Stretcher::max_tempo, frames / Stretcher::min_tempo);
  }
  head_for(end, to - saved_);
  borrowed_ = borrowed;
  ++settled_steps_;
}

void SpeechPacer::advance(const SampleQueue& input, FrameMap& asked) noexcept {
  while ((measured_steps_ + 1) * step_ + meter_.reach() <= input.end()) {
    measure_step(input);
    if (measured_steps_ <= settled_steps_ + steps_ahead) continue;
    const double place = static_cast<double>(settled()) + borrowed_;
    asked.forget_before(place);
    settle(settled() + step_, borrowed_after(step_at(settled_steps_), asked.tempo_at(asked.output_at(place))),
           asked);
  }
}

void SpeechPacer::finish(const SampleQueue& input, const FrameMap& asked) noexcept {
  const std::int64_t length = input.end();
  while (measured_steps_ * step_ < length) measure_step(input);
  // The last step is left long enough to take up the rounding of the length.
  while (settled() + 2 * step_ <= length) {
    const auto left = static_cast<double>(length - settled());
    settle(settled() + step_, borrowed_ * (1 - step_ / left), asked);
  }
  if (length > settled()) head_for(length, static_cast<double>(asked.output_length(length)) - saved_);
}

}  // namespace tsm
