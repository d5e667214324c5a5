#include <algorithm>
#include <cmath>
#include <string_view>

#include "audio/audio_element.h"
#include "plugin.h"
#include "retiming/retiming_stream.h"
#include "tsm/pitch_shifter.h"
#include "tsm_private/tempo_limits.h"

namespace tsm::gst {
namespace {

// Just covers the ratios 0.1 to 10 that the `pitch` element takes.
constexpr double most_semitones = 40;
constexpr double most_formant_semitones = 24;

double ratio_of(double semitones) { return std::exp2(semitones / 12); }

struct PitchProperties {
  // Two views of one value. Both are kept, so that each reads back exactly as it was set.
  double semitones = 0;
  double pitch = 1;
  bool preserve_formants = false;
  double formant_semitones = 0;
  PitchMethod method = PitchMethod::automatic;
  bool low_latency = false;
  double tempo = 1;
  double rate = 1;
  double output_rate = 1;
  LimiterUse limiter = LimiterUse::automatic;
  double live_range = 12;
  SinkProbes sink_probes = SinkProbes::automatic;

  static Properties<PitchProperties> describe();

  [[nodiscard]] Timeline timeline() const { return Timeline(Ratio(tempo) * Ratio(rate)); }

  // `rate` is the speed of a tape: it moves the formants too, even those that the shift keeps.
  [[nodiscard]] PitchShift shift(Speed speed) const {
    const bool keeps_formants = preserve_formants || method != PitchMethod::automatic;
    return {.pitch = pitch * rate,
            .preserve_formants = keeps_formants,
            .formants = ratio_of(formant_semitones) * (keeps_formants ? rate : 1),
            .tempo = speed.tempo,
            .speed = speed.rate};
  }
};

void add_pitch(Properties<PitchProperties>& table) {
  table.add_computed(
      double_spec({"semitones", "Semitones", "The change of pitch in semitones: 12 is an octave up"},
                  -most_semitones, most_semitones, 0, Access::controllable),
      [](const PitchProperties& from) { return from.semitones; },
      [](PitchProperties& to, double semitones) {
        to.semitones = semitones;
        to.pitch = ratio_of(semitones);
      },
      Change::adjust);
  table.add_computed(
      double_spec({"pitch", "Pitch", "The same change as a ratio: 2 is an octave up"},
                  ratio_of(-most_semitones), ratio_of(most_semitones), 1, Access::controllable),
      [](const PitchProperties& from) { return from.pitch; },
      [](PitchProperties& to, double pitch) {
        to.pitch = pitch;
        to.semitones = std::clamp(12 * std::log2(pitch), -most_semitones, most_semitones);
      },
      Change::adjust);
}

void add_voice(Properties<PitchProperties>& table) {
  table.add(bool_spec({"preserve-formants", "Preserve formants",
                       "Keeps a voice's character as its pitch moves; psola and spectral always do"},
                      false, Access::controllable),
            &PitchProperties::preserve_formants, Change::adjust);
  table.add(double_spec({"formant-semitones", "Formant semitones",
                         "Moves the formants on their own: up for a smaller voice, down for a larger one"},
                        -most_formant_semitones, most_formant_semitones, 0, Access::controllable),
            &PitchProperties::formant_semitones, Change::adjust);
  table.add(
      enum_spec({"method", "Method", "How the pitch is shifted"}, "GstTsmPitchMethod", pitch_method_choices),
      &PitchProperties::method);
  table.add(
      bool_spec({"low-latency", "Low latency", "Trades some quality on music for a shorter delay"}, false),
      &PitchProperties::low_latency);
}

void add_speeds(Properties<PitchProperties>& table) {
  table.add(double_spec({"tempo", "Tempo", "Changes the speed and not the pitch: 2 is twice as fast"},
                        min_user_tempo, max_user_tempo, 1, Access::controllable),
            &PitchProperties::tempo, Change::adjust);
  table.add(double_spec({"rate", "Rate", "Changes speed and pitch together, as a tape does"}, 0.1, 10, 1,
                        Access::controllable),
            &PitchProperties::rate, Change::adjust);
  table.add(
      double_spec({"output-rate", "Output rate",
                   "The rate of outgoing segments, from the next one on; the element makes up the rest"},
                  0.1, 10, 1, Access::controllable),
      &PitchProperties::output_rate, Change::adjust);
}

Properties<PitchProperties> PitchProperties::describe() {
  Properties<PitchProperties> table;
  add_pitch(table);
  add_voice(table);
  add_speeds(table);
  table.add(limiter_spec("GstTsmPitchLimiter"), &PitchProperties::limiter);
  table.add(
      double_spec({"live-range", "Live range",
                   "The latency stays constant while pitch and formants stay within this many semitones"},
                  0, most_semitones, 12),
      &PitchProperties::live_range);
  table.add(sink_probes_spec(), &PitchProperties::sink_probes, Change::none);
  return table;
}

class PitchShiftElement final : public AudioElement<PitchProperties, PitchShifter, RetimingStream> {
 public:
  using AudioElement::AudioElement;

  // Whoever watches one view of the pitch also hears of a change to the other.
  void set_property(std::size_t index, const GValue* value) override {
    AudioElement::set_property(index, value);
    const std::string_view name = properties()[index].spec->name;
    if (name == "semitones") g_object_notify(G_OBJECT(element()), "pitch");
    if (name == "pitch") g_object_notify(G_OBJECT(element()), "semitones");
  }

 private:
  std::unique_ptr<PitchShifter> make_processor(Format format) override {
    const PitchProperties& set = settings();
    reserved_latency_ = 0;
    if (const double most = ratio_of(set.live_range); most > 1) {
      const double formants = std::min(most, ratio_of(most_formant_semitones));
      const PitchRange range{1 / most, most, 1 / formants, formants};
      reserved_latency_ =
          PitchShifter({format.sample_rate, 1}, {{}, set.method, set.low_latency}, range).latency();
    }
    return std::make_unique<PitchShifter>(format,
                                          PitchSettings{set.shift(speed()), set.method, set.low_latency});
  }

  [[nodiscard]] std::size_t latency_of(const Processor& shifter) const override {
    const PitchProperties& set = settings();
    const bool is_in_range =
        std::max(std::abs(set.semitones), std::abs(set.formant_semitones)) <= set.live_range &&
        set.rate == 1 && speed().total().value() >= 1 && set.live_range > 0;
    return is_in_range ? reserved_latency_ : std::max(reserved_latency_, shifter.latency());
  }

  [[nodiscard]] double output_rate() const override { return settings().output_rate; }
  [[nodiscard]] Timeline newest_timeline() const override {
    return with_settings(&PitchProperties::timeline);
  }
  [[nodiscard]] SinkProbes sink_probes() const override {
    return with_settings(&PitchProperties::sink_probes);
  }

  [[nodiscard]] bool takes_rate(double rate) const override {
    const PitchProperties set = newest_settings();
    const PitchShift shift = set.shift({set.timeline().tempo(), Ratio(rate / set.output_rate)});
    return PitchShifter({min_sample_rate, 1}, {shift, set.method, set.low_latency}).set_shift(shift);
  }

  [[nodiscard]] PeakControl peak_control() const override {
    const PitchShift shift = settings().shift(speed());
    return {settings().limiter, settings().low_latency,
            shift.pitch != 1 || shift.formants != 1 || speed().total() != Ratio()};
  }

  bool adjust(PitchShifter& shifter) override { return shifter.set_shift(settings().shift(speed())); }

  std::size_t reserved_latency_ = 0;
};

}  // namespace

bool register_pitchshift(GstPlugin* plugin) {
  return register_element<PitchShiftElement>(
      plugin, {"pitchshift", "GstTsmPitchShift", "Pitch shifter", "Filter/Effect/Rate/Audio",
               "Changes the pitch of audio, and keeps its length and, if asked, a voice's character"});
}

}  // namespace tsm::gst
