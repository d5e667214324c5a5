#include "variants.h"

#include <stdexcept>

namespace tsm::testing {
namespace {

StretchSettings settings_of(StretchMethod method) {
  StretchSettings settings;
  settings.method = method;
  return settings;
}

std::vector<Variant> list_variants() {
  using enum StretchMethod;
  std::vector<Variant> variants = plain_methods();
  const auto add = [&](const char* name, StretchMethod method) -> StretchSettings& {
    variants.push_back({name, settings_of(method)});
    return variants.back().settings;
  };
  add("sola+unbiased", sola).alignment = Alignment::unbiased;
  add("sola+simplified", sola).alignment = Alignment::simplified;
  add("sola+amdf", sola).alignment = Alignment::amdf;
  add("sola+mean-square", sola).alignment = Alignment::mean_square;
  add("sola+em", sola).alignment = Alignment::em;
  add("sola+mem", sola).alignment = Alignment::mem;
  add("sola+gls", sola).alignment = Alignment::gls;
  add("sola+peak", sola).alignment = Alignment::peak;
  add("subband+sasola", subband).bands = Bands::sasola;
  add("subband+vsola", subband).bands = Bands::vsola;
  add("vocoder+none", vocoder).phase_lock = PhaseLock::none;
  add("vocoder+loose", vocoder).phase_lock = PhaseLock::loose;
  add("vocoder+scaled", vocoder).phase_lock = PhaseLock::scaled;
  add("vocoder+no-reset", vocoder).transient_reset = false;
  add("vocoder+multi", vocoder).multi_resolution = true;
  return variants;
}

}  // namespace

const std::vector<Variant>& plain_methods() {
  using enum StretchMethod;
  static const std::vector<Variant> methods{
      {"auto", settings_of(automatic)},        {"resample", settings_of(resample)},
      {"hybrid", settings_of(hybrid)},         {"sola", settings_of(sola)},
      {"sola-fixed", settings_of(sola_fixed)}, {"saola", settings_of(saola)},
      {"paola", settings_of(paola)},           {"ola", settings_of(ola)},
      {"wsola", settings_of(wsola)},           {"aola", settings_of(aola)},
      {"laroche", settings_of(laroche)},       {"suzuki", settings_of(suzuki)},
      {"psola", settings_of(psola)},           {"subband", settings_of(subband)},
      {"vocoder", settings_of(vocoder)},       {"iterative", settings_of(iterative)},
      {"sinusoidal", settings_of(sinusoidal)}, {"expansion", settings_of(expansion)}};
  return methods;
}

const std::vector<Variant>& all_variants() {
  static const std::vector<Variant> variants = list_variants();
  return variants;
}

StretchSettings variant_settings(const std::string& name, double tempo) {
  for (Variant variant : all_variants()) {
    variant.settings.tempo = Ratio(tempo);
    if (variant.name == name) return variant.settings;
  }
  throw std::invalid_argument("there is no method " + name);
}

}  // namespace tsm::testing
