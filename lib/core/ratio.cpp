#include "tsm/ratio.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

namespace tsm {
namespace {

constexpr std::int64_t max_term = std::numeric_limits<std::int32_t>::max();

std::pair<std::int64_t, std::int64_t> divide(std::int64_t a, std::int64_t b) { return {a / b, a % b}; }

// fmod() is exact, so Euclid's algorithm loses nothing on doubles. A quotient past max_term is not used.
std::pair<std::int64_t, double> divide(double a, double b) {
  const double remainder = std::fmod(a, b);
  return {std::llround(std::min((a - remainder) / b, max_term + 1.0)), remainder};
}

// Follows the continued fraction until it ends, outgrows max_term, or rounds to `enough`.
template <typename Number>
std::pair<std::int64_t, std::int64_t> convergent(Number numerator, Number denominator, double enough) {
  std::int64_t top = 1;
  std::int64_t bottom = 0;
  std::int64_t earlier_top = 0;
  std::int64_t earlier_bottom = 1;
  while (denominator != 0) {
    const auto [term, remainder] = divide(numerator, denominator);
    if (term > max_term || term * top + earlier_top > max_term || term * bottom + earlier_bottom > max_term) {
      break;
    }
    earlier_top = std::exchange(top, term * top + earlier_top);
    earlier_bottom = std::exchange(bottom, term * bottom + earlier_bottom);
    if (static_cast<double>(top) / static_cast<double>(bottom) == enough) break;
    numerator = std::exchange(denominator, remainder);
  }
  if (bottom == 0) return {max_term, 1};
  if (top == 0) return {1, max_term};
  return {top, bottom};
}

}  // namespace

Ratio::Ratio(std::int64_t numerator, std::int64_t denominator) noexcept : numerator_(0) {
  if (numerator > 0 && denominator > 0) {
    std::tie(numerator_, denominator_) = convergent(numerator, denominator, -1);
  }
}

Ratio::Ratio(double value) noexcept : numerator_(0) {
  if (value > 0) {
    std::tie(numerator_, denominator_) =
        convergent(std::clamp(value, 1.0 / max_term, 1.0 * max_term), 1.0, value);
  }
}

// It takes out whole multiples of the denominator first, so that the remaining product fits in 64 bits.
std::int64_t Ratio::times(std::int64_t count) const noexcept {
  const auto [multiples, rest] = divide(count, denominator_);
  const auto [halves_up, excess] = divide(2 * rest * numerator_ + denominator_, 2 * denominator_);
  std::int64_t product = 0;
  if (__builtin_mul_overflow(multiples, numerator_, &product) ||
      __builtin_add_overflow(product, halves_up - (excess < 0 ? 1 : 0), &product)) {
    return count < 0 ? std::numeric_limits<std::int64_t>::min() : std::numeric_limits<std::int64_t>::max();
  }
  return product;
}

}  // namespace tsm
