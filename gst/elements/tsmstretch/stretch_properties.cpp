#include "elements/tsmstretch/stretch_properties.h"

#include <cmath>

#include "tsm/stretcher.h"

namespace tsm::gst {
namespace {

using Table = Properties<StretchProperties>;

template <class Value>
void add_setting(Table& table, GParamSpec* spec, Value StretchSettings::*member,
                 Change change = Change::rebuild) {
  table.add_computed(
      spec, [=](const StretchProperties& from) { return from.stretch.*member; },
      [=](StretchProperties& to, Value value) { to.stretch.*member = value; }, change);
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
  add_setting(table,
              enum_spec({"alignment", "Alignment", "Overlap-add methods: how the place to splice is found"},
                        "GstTsmAlignment", alignment_choices),
              &StretchSettings::alignment);
}

void add_spectral_options(Table& table) {
  add_setting(table,
              enum_spec({"bands", "Bands", "subband: the layout of the bands"}, "GstTsmBands", bands_choices),
              &StretchSettings::bands);
  add_setting(table,
              enum_spec({"phase-lock", "Phase lock", "vocoder: how neighbouring bins are tied together"},
                        "GstTsmPhaseLock", phase_lock_choices, "identity"),
              &StretchSettings::phase_lock);
  add_setting(
      table,
      bool_spec({"transient-reset", "Transient reset", "vocoder: take the input's phases at transients"},
                true),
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
                          min_user_tempo, max_user_tempo, 1),
              &StretchSettings::pause_tempo, Change::adjust);
  table.add(uint_spec({"min-pause", "Shortest pause",
                       "Milliseconds of each pause that pause-tempo leaves as they are"},
                      0, static_cast<unsigned>(Stretcher::longest_min_pause * 1000), 0),
            &StretchProperties::min_pause_milliseconds, Change::adjust);
  // The element answers for this one itself.
  table.add_computed(
      uint64_spec({"time-saved", "Time saved", "Nanoseconds of playing time that pause-tempo has saved"}, 0,
                  G_MAXUINT64, 0, Access::read_only),
      [](const StretchProperties&) { return std::uint64_t{0}; }, [](StretchProperties&, std::uint64_t) {});
  add_setting(table,
              enum_spec({"speech-aware", "Speech-aware", "Gives the parts of speech rates of their own"},
                        "GstTsmSpeechAware", speech_aware_choices),
              &StretchSettings::speech_aware);
}

GParamSpec* mode_spec() {
  static const GFlagsValue flags[] = {
      {0, "By the segment's rate", "none"},
      {1, "Also fits each buffer into the duration that its meta gives", "fit-down"},
      {0, nullptr, nullptr}};
  static const GType type = g_flags_register_static("GstTsmStretchMode", flags);
  return g_param_spec_flags(
      "mode", "Mode", "How the speed is chosen, as in scaletempo", type, 0,
      static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING));
}

}  // namespace

Properties<StretchProperties> StretchProperties::describe() {
  Table table;
  add_to(table, Access::controllable);
  table.add(double_spec({"rate", "Rate", "The playback rate being applied, from seeks; it multiplies tempo"},
                        0, G_MAXINT, 1, Access::read_only),
            &StretchProperties::rate);
  add_setting(table,
              enum_spec({"method", "Method", "How the audio is stretched"}, "GstTsmStretchMethod",
                        stretch_method_choices),
              &StretchSettings::method);
  add_setting(
      table,
      bool_spec({"low-latency", "Low latency", "Trades some quality on music for a shorter delay"}, false),
      &StretchSettings::low_latency);
  add_speech_options(table);
  add_overlap_add_options(table);
  add_spectral_options(table);
  table.add(limiter_spec("GstTsmStretchLimiter"), &StretchProperties::limiter);
  table.add(sink_probes_spec(), &StretchProperties::sink_probes, Change::none);
  table.add(mode_spec(), &StretchProperties::mode, Change::adjust);
  return table;
}

}  // namespace tsm::gst
