#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "c_api/errors.h"
#include "c_api/handles.h"
#include "tsm_private/choices.h"

// Each kind of processor is a class with a `kind_name`, a struct of `Options`, a table() of its settings and
// a constructor from a format and the options. The two templates below do the rest.
namespace tsm::c_api {

enum class SettingType { number, toggle, choice };

struct Range {
  double lowest;
  double highest;
};

template <typename Kind>
struct Setting {
  using Store = void (*)(typename Kind::Options&, double);
  using Change = bool (*)(Kind&, double);
  using RangeOf = Range (*)(const Kind&);

  Setting(std::string_view name, SettingType type, Store store, Change change = nullptr,
          RangeOf range = nullptr)
      : name(name), type(type), store(store), change(change), range(range) {}
  Setting(std::string_view name, Store store, std::span<const Choice> choices)
      : name(name), type(SettingType::choice), store(store), choices(choices) {}

  std::string_view name;
  SettingType type;
  /// Puts a value into the options. A choice comes as its enumerator's number.
  Store store;
  /// Applies a value while the audio plays, and returns false if it is refused. Null if it cannot change.
  Change change = nullptr;
  /// For the message when `change` refuses a value. A value within the range was refused because of the other
  /// settings, which the kind's `joint_limits` explains.
  RangeOf range = nullptr;
  std::span<const Choice> choices;
};

/// The switch that puts a limiter behind a processor whose options have a member `limiter`.
template <typename Kind>
Setting<Kind> limiter_setting() {
  return {"limiter", SettingType::toggle, [](typename Kind::Options& o, double v) { o.limiter = v != 0; }};
}

template <typename Enum>
Enum chosen(double value) noexcept {
  return static_cast<Enum>(static_cast<int>(value));
}

template <typename Kind>
const Setting<Kind>* find_setting(std::string_view name, tsm_error* error) noexcept {
  for (const Setting<Kind>& setting : Kind::table()) {
    if (setting.name == name) return &setting;
  }
  fail(error, TSM_ERROR_UNSUPPORTED, {"a ", Kind::kind_name, " has no setting \"", name, "\""});
  return nullptr;
}

inline tsm_status check_number(std::string_view name, SettingType type, double value,
                               tsm_error* error) noexcept {
  if (type == SettingType::choice) {
    return fail(error, TSM_ERROR_INVALID, {"\"", name, "\" is a choice, which tsm_settings_choose() sets"});
  }
  if (type == SettingType::toggle && value != 0 && value != 1) {
    return fail(error, TSM_ERROR_INVALID, {"\"", name, "\" must be 0 or 1"});
  }
  return std::isfinite(value) ? TSM_OK : fail(error, TSM_ERROR_INVALID, {"\"", name, "\" must be finite"});
}

template <typename Kind>
class SettingsOf final : public tsm_settings {
 public:
  // The table is built on its first use, which must not be in an audio callback.
  SettingsOf() { Kind::table(); }

  [[nodiscard]] std::string_view kind() const noexcept override { return Kind::kind_name; }

  tsm_status set(std::string_view name, double value, tsm_error* error) noexcept override {
    const Setting<Kind>* setting = find_setting<Kind>(name, error);
    if (setting == nullptr) return TSM_ERROR_UNSUPPORTED;
    const tsm_status status = check_number(name, setting->type, value, error);
    if (status == TSM_OK) setting->store(options_, value);
    return status;
  }

  tsm_status choose(std::string_view name, std::string_view choice, tsm_error* error) override {
    const Setting<Kind>* setting = find_setting<Kind>(name, error);
    if (setting == nullptr) return TSM_ERROR_UNSUPPORTED;
    if (setting->type != SettingType::choice) {
      return fail(error, TSM_ERROR_INVALID, {"\"", name, "\" is a number, which tsm_settings_set() sets"});
    }
    std::string list;
    for (const Choice& each : setting->choices) {
      if (each.name == choice) {
        setting->store(options_, each.value);
        return TSM_OK;
      }
      list.append(list.empty() ? "" : ", ").append(each.name);
    }
    return fail(error, TSM_ERROR_UNSUPPORTED, {"\"", name, "\" is one of ", list, "; not \"", choice, "\""});
  }

  TimeMap* time_map() noexcept override {
    if constexpr (requires { options_.time_map; }) return &options_.time_map;
    return nullptr;
  }

  std::optional<NoiseProfile>* noise_profile() noexcept override {
    if constexpr (requires { options_.profile; }) return &options_.profile;
    return nullptr;
  }

  [[nodiscard]] std::unique_ptr<tsm_processor> build(Format format) const override {
    auto processor = std::make_unique<Kind>(format, options_);
    if constexpr (requires { options_.link_channels; }) {
      if (options_.link_channels) processor->processor().link_channels();
    }
    if constexpr (requires { options_.limiter; }) {
      if (options_.limiter) {
        LimiterSettings settings;
        if constexpr (requires { options_.low_latency; }) settings.low_latency = options_.low_latency;
        processor->add_limiter(format, settings);
      }
    }
    if constexpr (requires { options_.fixed_delay; }) {
      if (options_.fixed_delay) processor->fixed_delay.emplace(format, *processor->stream);
    }
    if constexpr (!Kind::changes_length) {
      if (!processor->fixed_delay)
        processor->stream = &processor->intake.emplace(*processor->stream, format.channels);
    }
    return processor;
  }

 private:
  typename Kind::Options options_;
};

template <typename Kind, typename Inner>
class ProcessorOf : public tsm_processor {
 public:
  static constexpr bool changes_length = requires(Inner & inner) { inner.input_needed(0); };
  /// How the settings limit each other. A kind whose settings do so defines its own.
  static constexpr std::string_view joint_limits = {};

  [[nodiscard]] std::string_view kind() const noexcept final { return Kind::kind_name; }

  tsm_status set(std::string_view name, double value, tsm_error* error) noexcept final {
    const Setting<Kind>* setting = find_setting<Kind>(name, error);
    if (setting == nullptr) return TSM_ERROR_UNSUPPORTED;
    if (setting->change == nullptr) {
      return fail(error, TSM_ERROR_UNSUPPORTED,
                  {"\"", name, "\" cannot change once the ", kind(), " is built"});
    }
    if (const tsm_status status = check_number(name, setting->type, value, error); status != TSM_OK)
      return status;
    if (setting->change(static_cast<Kind&>(*this), value)) return TSM_OK;
    const Range range =
        setting->range != nullptr ? setting->range(static_cast<Kind&>(*this)) : Range{value, value};
    return fail_on_range(error, name, value, range.lowest, range.highest, Kind::joint_limits);
  }

  std::size_t input_needed(std::size_t frames) noexcept final {
    if constexpr (changes_length) {
      return processor_.input_needed(chain ? chain->needed_from_first_stage(frames) : frames);
    } else {
      return intake->input_needed(frames);
    }
  }
  [[nodiscard]] double input_position(double frame) const noexcept final {
    if constexpr (changes_length) return processor_.input_position(frame);
    return frame;
  }
  [[nodiscard]] double output_position(double frame) const noexcept final {
    if constexpr (changes_length) return processor_.output_position(frame);
    return frame;
  }

  Inner& processor() noexcept { return processor_; }
  [[nodiscard]] const Inner& processor() const noexcept { return processor_; }

 protected:
  /// `make` returns the processor, which cannot be moved.
  template <typename Make>
  ProcessorOf(Format format, Make make) : tsm_processor(format), processor_(make()) {
    stream = &processor_;
  }

 private:
  Inner processor_;
};

}  // namespace tsm::c_api
