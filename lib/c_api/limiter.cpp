#include "tsm/limiter.h"

#include "c_api/setting_table.h"

namespace tsm::c_api {
namespace {

class LimiterHandle final : public ProcessorOf<LimiterHandle, Limiter> {
 public:
  static constexpr std::string_view kind_name = "limiter";
  struct Options : LimiterSettings {
    bool bypassed = false;
    bool fixed_delay = false;
  };

  LimiterHandle(Format format, const Options& options)
      : ProcessorOf(format, [&] { return Limiter(format, options); }) {
    processor().set_bypassed(options.bypassed);
  }

  static const std::vector<Setting<LimiterHandle>>& table() {
    using enum SettingType;
    static const std::vector<Setting<LimiterHandle>> settings{
        {"ceiling", number, [](Options& o, double v) { o.ceiling_db = v; }},
        {"low-latency", toggle, [](Options& o, double v) { o.low_latency = v != 0; }},
        {"keep-loudness", toggle, [](Options& o, double v) { o.keep_loudness = v != 0; }},
        {"bypassed", toggle, [](Options& o, double v) { o.bypassed = v != 0; },
         [](LimiterHandle& h, double v) {
           h.processor().set_bypassed(v != 0);
           return true;
         }},
        {"fixed-delay", toggle, [](Options& o, double v) { o.fixed_delay = v != 0; }},
    };
    return settings;
  }

  [[nodiscard]] std::optional<double> measured(std::string_view name) const noexcept override {
    const LimiterReport report = processor().report();
    if (name == "highest-peak") return report.highest_peak_db;
    if (name == "deepest-reduction") return report.deepest_reduction_db;
    if (name == "frames-changed") return static_cast<double>(report.frames_changed);
    return {};
  }
};

}  // namespace

std::unique_ptr<tsm_settings> limiter_settings() { return std::make_unique<SettingsOf<LimiterHandle>>(); }

}  // namespace tsm::c_api
