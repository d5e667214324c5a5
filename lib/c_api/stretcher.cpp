#include "tsm/stretcher.h"

#include "c_api/setting_table.h"

namespace tsm::c_api {
namespace {

class StretcherHandle final : public ProcessorOf<StretcherHandle, Stretcher> {
 public:
  static constexpr std::string_view kind_name = "stretcher";
  struct Options : StretchSettings {
    Ratio speed;
  };

  StretcherHandle(Format format, const Options& options)
      : ProcessorOf(format, [&] { return Stretcher(format, options); }) {
    if (!play_at(options.tempo, options.speed)) {
      throw std::invalid_argument("the tempo times the speed must be 1/128 to 128, and suit the method");
    }
    processor().reset();
  }

  static const std::vector<Setting<StretcherHandle>>& table() {
    using enum SettingType;
    static const std::vector<Setting<StretcherHandle>> settings{
        {"tempo", number, [](Options& o, double v) { o.tempo = Ratio(v); },
         [](StretcherHandle& h, double v) { return h.play_at(Ratio(v), h.speed_); }},
        {"speed", number, [](Options& o, double v) { o.speed = Ratio(v); },
         [](StretcherHandle& h, double v) { return h.play_at(h.tempo_, Ratio(v)); }},
        {"method", choice, [](Options& o, double v) { o.method = chosen<StretchMethod>(v); }, nullptr,
         stretch_method_choices},
        {"low-latency", toggle, [](Options& o, double v) { o.low_latency = v != 0; }},
        {"speech-aware", choice, [](Options& o, double v) { o.speech_aware = chosen<SpeechAware>(v); },
         nullptr, speech_aware_choices},
        {"pause-tempo", number, [](Options& o, double v) { o.pause_tempo = v; }},
        {"stride", number, [](Options& o, double v) { o.stride_seconds = v; }},
        {"overlap", number, [](Options& o, double v) { o.overlap_fraction = v; }},
        {"search", number, [](Options& o, double v) { o.search_seconds = v; }},
        {"alignment", choice, [](Options& o, double v) { o.alignment = chosen<Alignment>(v); }, nullptr,
         alignment_choices},
        {"bands", choice, [](Options& o, double v) { o.bands = chosen<Bands>(v); }, nullptr, bands_choices},
        {"phase-lock", choice, [](Options& o, double v) { o.phase_lock = chosen<PhaseLock>(v); }, nullptr,
         phase_lock_choices},
        {"transient-reset", toggle, [](Options& o, double v) { o.transient_reset = v != 0; }},
        {"multi-resolution", toggle, [](Options& o, double v) { o.multi_resolution = v != 0; }},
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
  bool play_at(Ratio tempo, Ratio speed) noexcept {
    if (!processor().set_tempo(tempo, speed)) return false;
    tempo_ = tempo;
    speed_ = speed;
    return true;
  }

  Ratio tempo_;
  Ratio speed_;
};

}  // namespace

std::unique_ptr<tsm_settings> stretcher_settings() { return std::make_unique<SettingsOf<StretcherHandle>>(); }

}  // namespace tsm::c_api
