#include "tsm/denoiser.h"

#include "c_api/seconds.h"
#include "c_api/setting_table.h"

namespace tsm::c_api {
namespace {

class DenoiserHandle final : public ProcessorOf<DenoiserHandle, Denoiser> {
 public:
  static constexpr std::string_view kind_name = "denoiser";
  struct Options : DenoiseSettings {
    bool low_latency = false;
    bool limiter = false;
    bool fixed_delay = false;
  };

  DenoiserHandle(Format format, const Options& options)
      : ProcessorOf(format, [&] {
          return Denoiser(format, options,
                          options.low_latency ? DenoiseLatency::low : DenoiseLatency::normal);
        }) {}

  static const std::vector<Setting<DenoiserHandle>>& table() {
    using enum SettingType;
    static const std::vector<Setting<DenoiserHandle>> settings{
        {"method", [](Options& o, double v) { o.method = chosen<DenoiseMethod>(v); }, denoise_method_choices},
        {"reduction", number, [](Options& o, double v) { o.reduction_db = v; },
         [](DenoiserHandle& h, double v) { return h.processor().set_reduction(v); },
         [](const DenoiserHandle&) {
           return Range{0, DenoiseSettings::max_reduction_db};
         }},
        {"oversubtraction", number, [](Options& o, double v) { o.oversubtraction = v; },
         [](DenoiserHandle& h, double v) { return h.processor().set_oversubtraction(v); },
         [](const DenoiserHandle&) {
           return Range{1, DenoiseSettings::max_oversubtraction};
         }},
        {"smoothing", number, [](Options& o, double v) { o.smoothing = v; },
         [](DenoiserHandle& h, double v) { return h.processor().set_smoothing(v); },
         [](const DenoiserHandle&) {
           return Range{0, DenoiseSettings::max_smoothing};
         }},
        {"learn-start", number, [](Options& o, double v) { o.learn_start = from_seconds(v); }},
        {"learn-duration", number, [](Options& o, double v) { o.learn_duration = from_seconds(v); }},
        {"output-removed", toggle, [](Options& o, double v) { o.output_removed = v != 0; },
         [](DenoiserHandle& h, double v) {
           h.processor().set_output_removed(v != 0);
           return true;
         }},
        {"low-latency", toggle, [](Options& o, double v) { o.low_latency = v != 0; }},
        {"fixed-delay", toggle, [](Options& o, double v) { o.fixed_delay = v != 0; }},
        limiter_setting<DenoiserHandle>(),
    };
    return settings;
  }

  [[nodiscard]] std::optional<double> measured(std::string_view name) const noexcept override {
    if (name == "learned") return processor().has_learned() ? 1 : 0;
    return {};
  }
};

}  // namespace

std::unique_ptr<tsm_settings> denoiser_settings() { return std::make_unique<SettingsOf<DenoiserHandle>>(); }

}  // namespace tsm::c_api

tsm_noise_profile* tsm_noise_profile_of(const tsm_processor* denoiser, tsm_error* error) {
  return tsm::c_api::made_by(denoiser != nullptr, error, TSM_ERROR_UNSUPPORTED, [=] {
    const auto* handle = dynamic_cast<const tsm::c_api::DenoiserHandle*>(denoiser);
    if (handle == nullptr) throw std::invalid_argument("only a denoiser has a noise profile");
    std::optional<tsm::NoiseProfile> profile = handle->processor().noise_profile();
    if (!profile) throw std::invalid_argument("the denoiser knows no noise yet");
    return new tsm_noise_profile{std::move(*profile)};
  });
}
