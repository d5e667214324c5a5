#include "tsm/pitch_shifter.h"

#include "c_api/setting_table.h"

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

class PitchShifterHandle final : public ProcessorOf<PitchShifterHandle, PitchShifter> {
 public:
  static constexpr std::string_view kind_name = "pitch-shifter";
  struct Options : PitchSettings {
    bool fixed_delay = false;
    PitchRange range;
  };

  PitchShifterHandle(Format format, const Options& options)
      : ProcessorOf(format,
                    [&] {
                      return options.fixed_delay ? PitchShifter(format, options, options.range)
                                                 : PitchShifter(format, options);
                    }),
        shift_(options.shift) {}

  static const std::vector<Setting<PitchShifterHandle>>& table() {
    using enum SettingType;
    static const std::vector<Setting<PitchShifterHandle>> settings{
        shifting<assign_pitch>("pitch", number),
        shifting<assign_semitones>("semitones", number),
        shifting<assign_preserve_formants>("preserve-formants", toggle),
        shifting<assign_formants>("formants", number),
        shifting<assign_formant_semitones>("formant-semitones", number),
        shifting<assign_tempo>("tempo", number),
        shifting<assign_speed>("speed", number),
        {"method", choice, [](Options& o, double v) { o.method = chosen<PitchMethod>(v); }, nullptr,
         pitch_method_choices},
        {"low-latency", toggle, [](Options& o, double v) { o.low_latency = v != 0; }},
        {"fixed-delay", toggle, [](Options& o, double v) { o.fixed_delay = v != 0; }},
        {"lowest-pitch", number, [](Options& o, double v) { o.range.lowest_pitch = v; }},
        {"highest-pitch", number, [](Options& o, double v) { o.range.highest_pitch = v; }},
        {"lowest-formants", number, [](Options& o, double v) { o.range.lowest_formants = v; }},
        {"highest-formants", number, [](Options& o, double v) { o.range.highest_formants = v; }},
        {"may-preserve-formants", toggle,
         [](Options& o, double v) { o.range.may_preserve_formants = v != 0; }},
    };
    return settings;
  }

  std::size_t input_needed(std::size_t frames) noexcept override { return processor().input_needed(frames); }
  [[nodiscard]] double input_position(double frame) const noexcept override {
    return processor().input_position(frame);
  }
  [[nodiscard]] double output_position(double frame) const noexcept override {
    return processor().output_position(frame);
  }

 private:
  // A setting that is one field of the shift.
  template <void (*assign)(PitchShift&, double)>
  static Setting<PitchShifterHandle> shifting(std::string_view name, SettingType type) {
    return {name, type, [](Options& options, double value) { assign(options.shift, value); },
            [](PitchShifterHandle& handle, double value) {
              PitchShift shift = handle.shift_;
              assign(shift, value);
              if (!handle.processor().set_shift(shift)) return false;
              handle.shift_ = shift;
              return true;
            }};
  }

  PitchShift shift_;
};

}  // namespace

std::unique_ptr<tsm_settings> pitch_shifter_settings() {
  return std::make_unique<SettingsOf<PitchShifterHandle>>();
}

}  // namespace tsm::c_api
