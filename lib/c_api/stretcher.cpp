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
      "the speed times the tempo, and times each tempo of a time map, must be 1/128 to 128 and suit the "
      "method";
  struct Options : StretchSettings {
    bool limiter = false;
    Ratio speed;
  };

  StretcherHandle(Format format, const Options& options)
      : ProcessorOf(format, [&] { return Stretcher(format, options); }) {
    if (!play_at(options.tempo, options.speed)) {
      throw std::invalid_argument(std::string(joint_limits));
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
        {"pause-tempo", number, [](Options& o, double v) { o.pause_tempo = v; }},
        {"stride", number, [](Options& o, double v) { o.stride_seconds = v; }},
        {"overlap", number, [](Options& o, double v) { o.overlap_fraction = v; }},
        {"search", number, [](Options& o, double v) { o.search_seconds = v; }},
        {"alignment", [](Options& o, double v) { o.alignment = chosen<Alignment>(v); }, alignment_choices},
        {"bands", [](Options& o, double v) { o.bands = chosen<Bands>(v); }, bands_choices},
        {"phase-lock", [](Options& o, double v) { o.phase_lock = chosen<PhaseLock>(v); }, phase_lock_choices},
        {"transient-reset", toggle, [](Options& o, double v) { o.transient_reset = v != 0; }},
        {"multi-resolution", toggle, [](Options& o, double v) { o.multi_resolution = v != 0; }},
        limiter_setting<StretcherHandle>(),
    };
    return settings;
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
