#include "tsm/declicker.h"

#include "c_api/seconds.h"
#include "c_api/setting_table.h"

namespace tsm::c_api {
namespace {

const char* repair_name(Repair::Kind kind) {
  switch (kind) {
    case Repair::Kind::click:
      return "click";
    case Repair::Kind::dropout:
      return "dropout";
    case Repair::Kind::clipping:
      return "clipping";
  }
  return "";
}

// One call in C may read several times, and each read forgets the repairs of the last.
class RepairReporter final : public Processor {
 public:
  explicit RepairReporter(Declicker& declicker) : declicker_(declicker) {}

  std::size_t write(std::span<const float> samples) noexcept override { return declicker_.write(samples); }
  void finish() noexcept override { declicker_.finish(); }
  void reset_at(std::int64_t start_frame) noexcept override { declicker_.reset_at(start_frame); }
  [[nodiscard]] std::size_t latency() const noexcept override { return declicker_.latency(); }

  std::size_t read(std::span<float> samples) noexcept override {
    const std::size_t frames = declicker_.read(samples);
    if (callback == nullptr) return frames;
    for (const Repair& repair : declicker_.repairs()) {
      callback(user, repair_name(repair.kind), repair.channel, repair.start_frame, repair.frames);
    }
    return frames;
  }

  tsm_repair_callback callback = nullptr;
  void* user = nullptr;

 private:
  Declicker& declicker_;
};

class DeclickerHandle final : public ProcessorOf<DeclickerHandle, Declicker> {
 public:
  static constexpr std::string_view kind_name = "declicker";
  struct Options : DeclickSettings {
    bool limiter = false;
    bool declip = false;
    bool fixed_delay = false;
  };

  DeclickerHandle(Format format, const Options& options)
      : ProcessorOf(format, [&] { return Declicker(format, options); }) {
    processor().set_declipping(options.declip);
    stream = &reporter;
  }

  static const std::vector<Setting<DeclickerHandle>>& table() {
    using enum SettingType;
    static const std::vector<Setting<DeclickerHandle>> settings{
        {"sensitivity", number, [](Options& o, double v) { o.sensitivity = v; },
         [](DeclickerHandle& h, double v) { return h.processor().set_sensitivity(v); },
         [](const DeclickerHandle&) {
           return Range{0, 1};
         }},
        {"max-gap", number, [](Options& o, double v) { o.max_gap = from_seconds(v); }},
        {"declip", toggle, [](Options& o, double v) { o.declip = v != 0; },
         [](DeclickerHandle& h, double v) {
           h.processor().set_declipping(v != 0);
           return true;
         }},
        {"output-removed", toggle, [](Options& o, double v) { o.output_removed = v != 0; },
         [](DeclickerHandle& h, double v) {
           h.processor().set_output_removed(v != 0);
           return true;
         }},
        {"fixed-delay", toggle, [](Options& o, double v) { o.fixed_delay = v != 0; }},
        limiter_setting<DeclickerHandle>(),
    };
    return settings;
  }

  RepairReporter reporter{processor()};
};

}  // namespace

std::unique_ptr<tsm_settings> declicker_settings() { return std::make_unique<SettingsOf<DeclickerHandle>>(); }

}  // namespace tsm::c_api

tsm_status tsm_on_repair(tsm_processor* declicker, tsm_repair_callback callback, void* user,
                         tsm_error* error) {
  if (declicker == nullptr) return tsm::c_api::fail_on_null(error);
  auto* handle = dynamic_cast<tsm::c_api::DeclickerHandle*>(declicker);
  if (handle == nullptr)
    return tsm::c_api::fail(error, TSM_ERROR_UNSUPPORTED, {"only a declicker makes repairs"});
  handle->reporter.callback = callback;
  handle->reporter.user = user;
  return TSM_OK;
}
