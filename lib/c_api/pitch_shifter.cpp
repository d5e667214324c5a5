#include "tsm/pitch_shifter.h"

#include "c_api/setting_table.h"
#include "tsm/stretcher.h"

namespace tsm::c_api {
namespace {

double factor_of_semitones(double semitones) { return std::exp2(semitones / 12); }

void assign_pitch(PitchShift& shift, double value) { shift.pitch = value; }
void assign_semitones(PitchShift& shift, double value) { shift.pitch = factor_of_semitones(value); }
void assign_preserve_formants(PitchShift& shift, double value) { shift.preserve_formants = value != 0; }
void assign_formants(PitchShift& shift, double value) { shift.formants = value; }
void assign_formant_semitones(PitchShift& shift, double value) {
  shift.formants = factor_of_semitones(value);
}
void assign_tempo(PitchShift& shift, double value) { shift.tempo = Ratio(value); }
void assign_speed(PitchShift& shift, double value) { shift.speed = Ratio(value); }

// The range of each setting with a fixed delay, or else without one.
using FixedRange = std::optional<PitchRange>;
constexpr Range any_factor{Stretcher::min_tempo, Stretcher::max_tempo};

Range in_semitones(Range factors) {
  return {12 * std::log2(factors.lowest), 12 * std::log2(factors.highest)};
}
Range pitch_range(const FixedRange& fixed) {
  return fixed ? Range{fixed->lowest_pitch, fixed->highest_pitch} : any_factor;
}
Range formant_range(const FixedRange& fixed) {
  return fixed ? Range{fixed->lowest_formants, fixed->highest_formants} : any_factor;
}
Range semitone_range(const FixedRange& fixed) { return in_semitones(pitch_range(fixed)); }
Range formant_semitone_range(const FixedRange& fixed) { return in_semitones(formant_range(fixed)); }
Range preserve_range(const FixedRange& fixed) {
  return {0, fixed && !fixed->may_preserve_formants ? 0.0 : 1.0};
}
Range speed_range(const FixedRange& fixed) { return fixed ? Range{1, 1} : any_factor; }

class PitchShifterHandle final : public ProcessorOf<PitchShifterHandle, PitchShifter> {
 public:
  static constexpr std::string_view kind_name = "pitch-shifter";
  static constexpr std::string_view joint_limits =
      "the pitch, the formants, and the tempo times the speed must each be 1/128 to 128, and within a factor "
      "of "
      "128 of each other";
  struct Options : PitchSettings {
    bool limiter = false;
    bool link_channels = false;
    bool fixed_delay = false;
    PitchRange range;
  };

  PitchShifterHandle(Format format, const Options& options)
      : ProcessorOf(format,
                    [&] {
                      return options.fixed_delay ? PitchShifter(format, options, options.range)
                                                 : PitchShifter(format, options);
                    }),
        shift_(options.shift),
        fixed_range_(options.fixed_delay ? FixedRange(options.range) : std::nullopt) {}

  static const std::vector<Setting<PitchShifterHandle>>& table() {
    using enum SettingType;
    static const std::vector<Setting<PitchShifterHandle>> settings{
        shifting<assign_pitch, pitch_range>("pitch", number),
        shifting<assign_semitones, semitone_range>("semitones", number),
        shifting<assign_preserve_formants, preserve_range>("preserve-formants", toggle),
        shifting<assign_formants, formant_range>("formants", number),
        shifting<assign_formant_semitones, formant_semitone_range>("formant-semitones", number),
        shifting<assign_tempo, speed_range>("tempo", number),
        shifting<assign_speed, speed_range>("speed", number),
        {"method", [](Options& o, double v) { o.method = chosen<PitchMethod>(v); }, pitch_method_choices},
        {"low-latency", toggle, [](Options& o, double v) { o.low_latency = v != 0; }},
        {"fixed-delay", toggle, [](Options& o, double v) { o.fixed_delay = v != 0; }},
        {"lowest-pitch", number, [](Options& o, double v) { o.range.lowest_pitch = v; }},
        {"highest-pitch", number, [](Options& o, double v) { o.range.highest_pitch = v; }},
        {"lowest-formants", number, [](Options& o, double v) { o.range.lowest_formants = v; }},
        {"highest-formants", number, [](Options& o, double v) { o.range.highest_formants = v; }},
        {"may-preserve-formants", toggle,
         [](Options& o, double v) { o.range.may_preserve_formants = v != 0; }},
        {"link-channels", toggle, [](Options& o, double v) { o.link_channels = v != 0; }},
        limiter_setting<PitchShifterHandle>(),
    };
    return settings;
  }

 private:
  // A setting that is one field of the shift.
  template <void (*assign)(PitchShift&, double), Range (*range)(const FixedRange&)>
  static Setting<PitchShifterHandle> shifting(std::string_view name, SettingType type) {
    return {name, type, [](Options& options, double value) { assign(options.shift, value); },
            [](PitchShifterHandle& handle, double value) {
              PitchShift shift = handle.shift_;
              assign(shift, value);
              if (!handle.processor().set_shift(shift)) return false;
              handle.shift_ = shift;
              return true;
            },
            [](const PitchShifterHandle& handle) { return range(handle.fixed_range_); }};
  }

  PitchShift shift_;
  FixedRange fixed_range_;
};

}  // namespace

std::unique_ptr<tsm_settings> pitch_shifter_settings() {
  return std::make_unique<SettingsOf<PitchShifterHandle>>();
}

}  // namespace tsm::c_api
