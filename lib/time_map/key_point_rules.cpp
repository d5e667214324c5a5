#include "time_map/key_point_rules.h"

#include <array>
#include <charconv>

#include "tsm_private/tempo_limits.h"

namespace tsm {
namespace {

std::string decimal(double value, int digits) {
  std::array<char, 32> text{};
  return {
      text.data(),
      std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::general, digits).ptr};
}

std::string fault_in_column(const std::string& column, TimeMap::Time last, TimeMap::Time next) {
  const auto seconds = [](TimeMap::Time time) {
    return decimal(std::chrono::duration<double>(time).count(), 12) + " s";
  };
  if (next > latest_key_point) {
    return "the " + column + " time is past the limit of " + std::to_string(latest_key_point.count()) +
           " hours";
  }
  if (next < last)
    return "the " + column + " time runs backward, from " + seconds(last) + " to " + seconds(next);
  return {};
}

}  // namespace

std::string fault_between(TimeMap::KeyPoint last, TimeMap::KeyPoint next) {
  if (auto fault = fault_in_column("input", last.input, next.input); !fault.empty()) return fault;
  if (auto fault = fault_in_column("output", last.output, next.output); !fault.empty()) return fault;
  if (next.input == last.input && next.output == last.output) return "it repeats the point before it";
  if (next.input == last.input || next.output == last.output) return {};
  const double tempo = static_cast<double>((next.input - last.input).count()) /
                       static_cast<double>((next.output - last.output).count());
  if (is_user_tempo(tempo)) return {};
  return "the tempo up to here would be " + decimal(tempo, 5) + "; it must be " + decimal(min_user_tempo, 5) +
         " to " + decimal(max_user_tempo, 5) +
         ". To insert or cut, give two points the same input time or the same output time";
}

}  // namespace tsm
