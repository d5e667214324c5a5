#include "elements/tsmstretch/stretch_properties.h"

#include <cmath>

namespace tsm::gst {
namespace {

using Table = Properties<StretchProperties>;

template <class Value>
void add_setting(Table& table, GParamSpec* spec, Value StretchSettings::*member) {
  table.add_computed(
      spec, [=](const StretchProperties& from) { return from.stretch.*member; },
      [=](StretchProperties& to, Value value) { to.stretch.*member = value; });
}

// Until it is set, it reads as scaletempo's default and each method uses a value of its own.
void add_milliseconds(Table& table, PropertyText text, unsigned least, unsigned most, unsigned initial,
                      std::optional<double> StretchSettings::*seconds) {
  table.add_computed(
      uint_spec(text, least, most, initial),
      [=](const StretchProperties& from) {
        return static_cast<unsigned>(std::lround((from.stretch.*seconds).value_or(initial / 1000.0) * 1000));
      },
      [=](StretchProperties& to, unsigned value) { to.stretch.*seconds = value / 1000.0; });
}

void add_method(Table& table) {
  using enum StretchMethod;
  add_setting(table,
              enum_spec({"method", "Method", "How the sound is stretched"}, "GstTsmStretchMethod",
                        {{automatic, "auto", "Follows the sound: for speech, music and film"},
                         {resample, "resample", "Resampling: the pitch follows the speed"},
                         {hybrid, "hybrid", "Synchronised offset, then a phase-locked vocoder"},
                         {sola, "sola", "Synchronised overlap-add with variable parameters"},
                         {sola_fixed, "sola-fixed", "Synchronised overlap-add with fixed parameters"},
                         {saola, "saola", "Synchronised and adaptive overlap-add"},
                         {paola, "paola", "Peak-alignment overlap-add"},
                         {ola, "ola", "Plain overlap-add"},
                         {wsola, "wsola", "Waveform-similarity overlap-add"},
                         {aola, "aola", "Adaptive overlap-add"},
                         {laroche, "laroche", "Laroche's splicing by autocorrelation"},
                         {suzuki, "suzuki", "Suzuki and Misaki's splicing"},
                         {psola, "psola", "Pitch-synchronous overlap-add"},
                         {subband, "subband", "Overlap-add in frequency bands"},
                         {vocoder, "vocoder", "Phase vocoder"},
                         {iterative, "iterative", "Griffin and Lim's iterative reconstruction"},
                         {sinusoidal, "sinusoidal", "Tracked partials, noise and transients"},
                         {expansion, "expansion", "Spectral expansion by whole factors"}}),
              &StretchSettings::method);
}

void add_overlap_add_options(Table& table) {
  constexpr double usual_overlap = 0.2;
  add_milliseconds(table, {"stride", "Stride", "Overlap-add methods: milliseconds of output between splices"},
                   1, 5000, 30, &StretchSettings::stride_seconds);
  table.add_computed(
      double_spec({"overlap", "Overlap", "Overlap-add methods: the share of a stride that is cross-faded"}, 0,
                  1, usual_overlap),
      [=](const StretchProperties& from) { return from.stretch.overlap_fraction.value_or(usual_overlap); },
      [](StretchProperties& to, double value) { to.stretch.overlap_fraction = value; });
  add_milliseconds(table, {"search", "Search", "Overlap-add methods: milliseconds searched for each splice"},
                   0, 500, 14, &StretchSettings::search_seconds);
  using enum Alignment;
  add_setting(table,
              enum_spec({"alignment", "Alignment", "Overlap-add methods: how the place to splice is found"},
                        "GstTsmAlignment",
                        {{automatic, "auto", "The method's own way"},
                         {unbiased, "unbiased", "Unbiased correlation"},
                         {normalised, "normalised", "Normalised correlation"},
                         {simplified, "simplified", "Simplified normalised correlation"},
                         {amdf, "amdf", "Average magnitude difference"},
                         {mean_square, "mean-square", "Mean square difference"},
                         {em, "em", "Envelope matching"},
                         {mem, "mem", "Modified envelope matching"},
                         {gls, "gls", "Global and local search"},
                         {peak, "peak", "Peak alignment"}}),
              &StretchSettings::alignment);
}

void add_spectral_options(Table& table) {
  add_setting(table,
              enum_spec({"bands", "Bands", "subband: the layout of the bands"}, "GstTsmBands",
                        {{Bands::bark, "bark", "Bark bands with synchronised offsets"},
                         {Bands::sasola, "sasola", "Uniform bands with SAOLA's parameters"},
                         {Bands::vsola, "vsola", "Uniform bands with VSOLA's parameters"}}),
              &StretchSettings::bands);
  add_setting(table,
              enum_spec({"phase-lock", "Phase lock", "vocoder: how neighbouring bins are tied together"},
                        "GstTsmPhaseLock",
                        {{PhaseLock::none, "none", "Every bin on its own"},
                         {PhaseLock::loose, "loose", "Each bin leans on its neighbours"},
                         {PhaseLock::identity, "identity", "Bins turn with their peak"},
                         {PhaseLock::scaled, "scaled", "Bins follow their peak from frame to frame"}},
                        "identity"),
              &StretchSettings::phase_lock);
  add_setting(
      table,
      bool_spec({"transient-reset", "Transient reset", "vocoder: take the input's phases at attacks"}, true),
      &StretchSettings::transient_reset);
  add_setting(
      table,
      bool_spec({"multi-resolution", "Multi-resolution", "vocoder: longer windows for lower frequencies"},
                false),
      &StretchSettings::multi_resolution);
}

void add_speech_options(Table& table) {
  add_setting(table,
              double_spec({"pause-tempo", "Pause tempo",
                           "Multiplies the tempo in pauses; position and seeks stay in the source's time"},
                          0.05, 32, 1),
              &StretchSettings::pause_tempo);
  add_setting(table,
              enum_spec({"speech-aware", "Speech-aware", "Gives the parts of speech rates of their own"},
                        "GstTsmSpeechAware",
                        {{SpeechAware::off, "off", "One rate for everything"},
                         {SpeechAware::classes, "classes", "By pauses, voiced, unvoiced and transitions"},
                         {SpeechAware::similarity, "similarity", "By how fast the spectrum changes"}}),
              &StretchSettings::speech_aware);
}

}  // namespace

Properties<StretchProperties> StretchProperties::describe() {
  Table table;
  add_to(table, Access::controllable);
  table.add(double_spec({"rate", "Rate", "The playback rate being applied, from seeks; it multiplies tempo"},
                        0, G_MAXINT, 1, Access::read_only),
            &StretchProperties::rate);
  add_method(table);
  add_setting(
      table,
      bool_spec({"low-latency", "Low latency", "Trades some quality on music for a shorter delay"}, false),
      &StretchSettings::low_latency);
  add_speech_options(table);
  add_overlap_add_options(table);
  add_spectral_options(table);
  table.add(limiter_spec("GstTsmStretchLimiter"), &StretchProperties::limiter);
  return table;
}

}  // namespace tsm::gst
