#include "shifter.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <stdexcept>

#include "tsm/stretcher.h"

namespace tsm::run {
namespace {

// A little inside the library's limit, so that the quotient of two values is within it after rounding.
constexpr double widest_factor = Stretcher::max_tempo * 0.999;

double within_factor_of(double centre, double value) {
  return std::clamp(value, centre / widest_factor, centre * widest_factor);
}

double usable(double value) { return value > 0 && std::isfinite(value) ? within_factor_of(1, value) : 1; }

}  // namespace

Shift shift_of(const Request& request) {
  const double by_option = request.has(option::preserve_formants) ? 1 / usable(request.pitch) : 1;
  return {1 / request.time_ratio, request.pitch, request.formants != 0 ? request.formants : by_option};
}

Shift within_range(Shift shift) {
  const double tempo = usable(shift.tempo);
  return {tempo, within_factor_of(tempo, usable(shift.pitch)), usable(shift.formants)};
}

int working_rate(const Request& request) {
  return static_cast<int>(std::clamp<std::size_t>(request.sample_rate, min_sample_rate, max_sample_rate));
}

Shifter::Shifter(const Request& request, Shift shift, Settings settings,
                 std::span<const tsm_key_point> time_map)
    : shift_(shift) {
  tsm_error error{};
  const auto check = [&error] {
    if (error.code != TSM_OK) throw std::invalid_argument(error.message);
  };
  const std::unique_ptr<tsm_settings, void (*)(tsm_settings*)> all(tsm_settings_new("pitch-shifter", &error),
                                                                   tsm_settings_free);
  const std::unique_ptr<tsm_time_map, void (*)(tsm_time_map*)> map(
      tsm_time_map_new(time_map.data(), time_map.size(), &error), tsm_time_map_free);
  check();
  tsm_settings_set_time_map(all.get(), map.get(), &error);
  tsm_settings_set(all.get(), "tempo", shift.tempo, &error);
  tsm_settings_set(all.get(), "pitch", shift.pitch, &error);
  tsm_settings_set(all.get(), "formants", shift.formants, &error);
  for (const auto& [name, value] : settings) tsm_settings_set(all.get(), name, value, &error);
  const auto channels = static_cast<int>(std::min<std::size_t>(request.channels, INT_MAX));
  processor_.reset(tsm_new(all.get(), working_rate(request), channels, &error));
  check();
}

bool Shifter::change(const char* name, double Shift::*field, double value) {
  if (shift_.*field != value && tsm_set(get(), name, value, nullptr) != TSM_OK) return false;
  shift_.*field = value;
  return true;
}

void Shifter::set(Shift shift) {
  // The new tempo may be too far from the old pitch, but every tempo is within range of a pitch of 1.
  if (!change("tempo", &Shift::tempo, shift.tempo)) {
    change("pitch", &Shift::pitch, 1);
    change("tempo", &Shift::tempo, shift.tempo);
  }
  change("pitch", &Shift::pitch, shift.pitch);
  change("formants", &Shift::formants, shift.formants);
}

}  // namespace tsm::run
