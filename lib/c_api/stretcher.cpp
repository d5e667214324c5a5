#include "tsm/stretcher.h"

#include "c_api/setting_table.h"

namespace tsm::c_api {
namespace {

// The range of the tempo at a speed, and of the speed at a tempo.
Range tempo_range_at(Ratio other) {
  return {Stretcher::min_tempo / other.value(), Stretcher::max_tempo / other.value()};
}

class StretcherHandle final : public ProcessorOf<StretcherHandle, Stretcher> {
 public:
  static constexpr std::string_view kind_name = "stretcher";
  static constexpr std::string_view joint_limits =
      "the speed times the tempo, and times each tempo of a time map, must be 1/128 to 128; they and the "
      "pause tempo must suit the method";
  struct Options : StretchSettings {
    bool limiter = false;
    bool link_channels = false;
    Ratio speed;
    double min_pause = 0;
  };

  StretcherHandle(Format format, const Options& options)
      : ProcessorOf(format, [&] { return Stretcher(format, options); }), sample_rate_(format.sample_rate) {
    if (!play_at(options.tempo, options.speed)) {
      throw std::invalid_argument(std::string(joint_limits));
    }
    if (!set_pauses(options.pause_tempo, options.min_pause)) {
      throw std::invalid_argument("\"min-pause\" must be 0 to 10 seconds");
    }
    processor().reset();
  }

  static const std::vector<Setting<StretcherHandle>>& table() {
    using enum SettingType;
    static const std::vector<Setting<StretcherHandle>> settings{
        {"tempo", number, [](Options& o, double v) { o.tempo = Ratio(v); },
         [](StretcherHandle& h, double v) { return h.play_at(Ratio(v), h.speed_); },
         [](const StretcherHandle& h) { return tempo_range_at(h.speed_); }},
        {"speed", number, [](Options& o, double v) { o.speed = Ratio(v); },
         [](StretcherHandle& h, double v) { return h.play_at(h.tempo_, Ratio(v)); },
         [](const StretcherHandle& h) { return tempo_range_at(h.tempo_); }},
        {"method", [](Options& o, double v) { o.method = chosen<StretchMethod>(v); }, stretch_method_choices},
        {"low-latency", toggle, [](Options& o, double v) { o.low_latency = v != 0; }},
        {"speech-aware", [](Options& o, double v) { o.speech_aware = chosen<SpeechAware>(v); },
         speech_aware_choices},
        {"pause-tempo", number, [](Options& o, double v) { o.pause_tempo = v; },
         [](StretcherHandle& h, double v) { return h.set_pauses(v, h.min_pause_); },
         [](const StretcherHandle&) { return tempo_range_at({}); }},
        {"min-pause", number, [](Options& o, double v) { o.min_pause = v; },
         [](StretcherHandle& h, double v) { return h.set_pauses(h.pause_tempo_, v); },
         [](const StretcherHandle&) {
           return Range{0, Stretcher::longest_min_pause};
         }},
        {"stride", number, [](Options& o, double v) { o.stride_seconds = v; }},
        {"overlap", number, [](Options& o, double v) { o.overlap_fraction = v; }},
        {"search", number, [](Options& o, double v) { o.search_seconds = v; }},
        {"alignment", [](Options& o, double v) { o.alignment = chosen<Alignment>(v); }, alignment_choices},
        {"bands", [](Options& o, double v) { o.bands = chosen<Bands>(v); }, bands_choices},
        {"phase-lock", [](Options& o, double v) { o.phase_lock = chosen<PhaseLock>(v); }, phase_lock_choices},
        {"transient-reset", toggle, [](Options& o, double v) { o.transient_reset = v != 0; }},
        {"multi-resolution", toggle, [](Options& o, double v) { o.multi_resolution = v != 0; }},
        {"link-channels", toggle, [](Options& o, double v) { o.link_channels = v != 0; }},
        limiter_setting<StretcherHandle>(),
    };
    return settings;
  }

  [[nodiscard]] std::optional<double> measured(std::string_view name) const noexcept override {
    if (name == "time-saved") return processor().saved_frames() / sample_rate_;
    return {};
  }

 private:
  bool set_pauses(double pause_tempo, double min_pause) noexcept {
    if (!processor().set_pauses(pause_tempo, min_pause)) return false;
    pause_tempo_ = pause_tempo;
    min_pause_ = min_pause;
    return true;
  }

  bool play_at(Ratio tempo, Ratio speed) noexcept {
    if (!processor().set_tempo(tempo, speed)) return false;
    tempo_ = tempo;
    speed_ = speed;
    return true;
  }

  int sample_rate_;
  Ratio tempo_;
  Ratio speed_;
  double pause_tempo_ = 1;
  double min_pause_ = 0;
};

}  // namespace

std::unique_ptr<tsm_settings> stretcher_settings() { return std::make_unique<SettingsOf<StretcherHandle>>(); }

}  // namespace tsm::c_api
