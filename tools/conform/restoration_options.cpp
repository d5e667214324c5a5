#include "restoration_options.h"

#include <algorithm>
#include <array>

#include "common/failure.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

using namespace std::chrono_literals;

/// The presets of the elements declick and denoise.
struct RestorationPreset {
  const char* name;
  double sensitivity;
  std::chrono::nanoseconds max_gap;
  DenoiseMethod method;
  double reduction_db;
};

constexpr auto restoration_presets = std::to_array<RestorationPreset>({
    {"speech", 0.5, 20ms, DenoiseMethod::speech, 20},
    {"film", 0.5, 20ms, DenoiseMethod::automatic, 10},
    {"music", 0.4, 20ms, DenoiseMethod::automatic, 10},
    {"vinyl", 0.75, 0ms, DenoiseMethod::automatic, 12},
    {"tape-hiss", 0.4, 20ms, DenoiseMethod::automatic, 15},
});

const RestorationPreset* preset_named(const std::string& name) {
  const auto* found = std::ranges::find(restoration_presets, name, &RestorationPreset::name);
  return found == restoration_presets.end() ? nullptr : found;
}

double strength_in(const std::string& text, double most, const char* option, const char* meaning) {
  if (const auto value = parse_number(text); value && *value >= 0 && *value <= most) return *value;
  std::vector<std::string> names(restoration_presets.size());
  std::ranges::transform(restoration_presets, names.begin(), &RestorationPreset::name);
  throw UsageError(print("%s takes a preset (%s) or %s from 0 to %g, not %s", option,
                         in_words(names, "or").c_str(), meaning, most, in_quotes(text).c_str()));
}

}  // namespace

DeclickSettings declick_settings(std::string_view value) {
  const std::string text = lower_case(trimmed(value));
  DeclickSettings settings;
  if (const RestorationPreset* preset = preset_named(text)) {
    settings.sensitivity = preset->sensitivity;
    settings.max_gap = preset->max_gap;
  } else if (!text.empty()) {
    settings.sensitivity = strength_in(text, 1, "--declick", "a sensitivity");
  }
  return settings;
}

DenoiseSettings denoise_settings(std::string_view value) {
  const std::string text = lower_case(trimmed(value));
  DenoiseSettings settings;
  if (const RestorationPreset* preset = preset_named(text)) {
    settings.method = preset->method;
    settings.reduction_db = preset->reduction_db;
  } else if (!text.empty()) {
    settings.reduction_db = strength_in(text.ends_with("db") ? text.substr(0, text.size() - 2) : text,
                                        DenoiseSettings::max_reduction_db, "--denoise", "a reduction in dB");
  }
  return settings;
}

}  // namespace tsm::conform
