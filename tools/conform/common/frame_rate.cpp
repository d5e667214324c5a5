#include "common/frame_rate.h"

#include "common/text.h"

namespace tsm::conform {
namespace {

/// The NTSC rate that `value` is a rounded or cut form of, when typed with this many decimals.
std::optional<Ratio> ntsc_rate_typed_as(double value, std::size_t decimals) {
  // One decimal cannot tell 23.976 from 23.9 or 24.0, and nobody means more than five literally.
  if (decimals < 2) return std::nullopt;
  const double last_place = std::pow(10.0, -static_cast<double>(std::min<std::size_t>(decimals, 5)));
  for (const Ratio rate : standard_frame_rates()) {
    if (rate.denominator() == 1001 && std::abs(rate.value() - value) < last_place) return rate;
  }
  return std::nullopt;
}

}  // namespace

std::vector<Ratio> standard_frame_rates() {
  std::vector<Ratio> rates;
  for (const int whole : {12, 15, 16, 18, 20, 24, 25, 30, 48, 50, 60, 100, 120}) rates.emplace_back(whole, 1);
  for (const int whole : {15, 24, 30, 48, 60, 120}) rates.emplace_back(whole * 1000, 1001);
  return rates;
}

std::optional<Ratio> parse_frame_rate(std::string_view text) {
  const std::string lower = lower_case(trimmed(text));
  text = lower;
  if (text.ends_with("fps")) text.remove_suffix(3);
  if (text.ends_with('p')) text.remove_suffix(1);

  const auto slash = text.find('/');
  const auto top = parse_number(text.substr(0, slash));
  const auto bottom = slash == std::string_view::npos ? 1.0 : parse_number(text.substr(slash + 1));
  if (!top || !bottom || *top <= 0 || *bottom <= 0) return std::nullopt;
  const double value = *top / *bottom;
  if (value < min_frame_rate || value > max_frame_rate) return std::nullopt;
  if (slash != std::string_view::npos) return Ratio(*top) / Ratio(*bottom);

  const auto point = text.find_first_of(".,");
  const std::size_t decimals = point == std::string_view::npos ? 0 : text.find_last_not_of("0 ") - point;
  return ntsc_rate_typed_as(value, decimals).value_or(Ratio(value));
}

std::string frame_rate_text(Ratio rate) { return print("%g", std::round(rate.value() * 1000) / 1000); }

}  // namespace tsm::conform
