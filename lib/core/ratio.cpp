#include "tsm/ratio.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

namespace tsm {
namespace {

__extension__ using Wide = __int128;

constexpr std::int64_t max_term = std::numeric_limits<std::int32_t>::max();

// Follows the continued fraction until it ends, outgrows max_term, or rounds to `enough`.
std::pair<std::int64_t, std::int64_t> convergent(Wide numerator, Wide denominator, double enough) {
  Wide top = 1;
  Wide bottom = 0;
  Wide earlier_top = 0;
  Wide earlier_bottom = 1;
  while (denominator != 0) {
    const Wide term = numerator / denominator;
    if (term > max_term || term * top + earlier_top > max_term || term * bottom + earlier_bottom > max_term) {
      break;
    }
    earlier_top = std::exchange(top, term * top + earlier_top);
    earlier_bottom = std::exchange(bottom, term * bottom + earlier_bottom);
    if (static_cast<double>(top) / static_cast<double>(bottom) == enough) break;
    numerator = std::exchange(denominator, numerator % denominator);
  }
  if (bottom == 0) return {max_term, 1};
  if (top == 0) return {1, max_term};
  return {static_cast<std::int64_t>(top), static_cast<std::int64_t>(bottom)};
}

}  // namespace

Ratio::Ratio(std::int64_t numerator, std::int64_t denominator) noexcept : numerator_(0) {
  if (numerator > 0 && denominator > 0) {
    std::tie(numerator_, denominator_) = convergent(numerator, denominator, -1);
  }
}

Ratio::Ratio(double value) noexcept : numerator_(0) {
  if (value > 0) {
    constexpr int fraction_bits = 90;  // holds every bit of a double within the range of the terms
    const double bounded = std::clamp(value, 1.0 / max_term, 1.0 * max_term);
    std::tie(numerator_, denominator_) =
        convergent(static_cast<Wide>(std::ldexp(bounded, fraction_bits)), Wide{1} << fraction_bits, value);
  }
}

std::int64_t Ratio::times(std::int64_t count) const noexcept {
  const Wide doubled = Wide{count} * numerator_ * 2 + denominator_;
  const Wide divisor = Wide{denominator_} * 2;
  const Wide floored = doubled / divisor - (doubled % divisor < 0 ? 1 : 0);
  return static_cast<std::int64_t>(std::clamp<Wide>(floored, std::numeric_limits<std::int64_t>::min(),
                                                    std::numeric_limits<std::int64_t>::max()));
}

}  // namespace tsm
