#pragma once

#include <cstdint>

#include "tsm/export.h"

namespace tsm {

/// A positive fraction in lowest terms, so that 1001/960 stays exact for any length of stream.
/// Terms are kept below 2^31: a fraction that needs more becomes a very close one that does not.
class TSM_API Ratio {
 public:
  Ratio() = default;
  /// Terms that are not positive give the ratio 0, which no processor accepts.
  Ratio(std::int64_t numerator, std::int64_t denominator) noexcept;
  /// The simplest fraction that rounds to `value`: 0.8 is 4/5, and 25.0 / 24 is 25/24.
  explicit Ratio(double value) noexcept;

  [[nodiscard]] std::int64_t numerator() const noexcept { return numerator_; }
  [[nodiscard]] std::int64_t denominator() const noexcept { return denominator_; }
  [[nodiscard]] double value() const noexcept {
    return static_cast<double>(numerator_) / static_cast<double>(denominator_);
  }
  [[nodiscard]] Ratio inverse() const noexcept { return {denominator_, numerator_}; }

  /// `count` times the ratio, rounded with halves up, and held within the range of the type.
  [[nodiscard]] std::int64_t times(std::int64_t count) const noexcept;

  friend Ratio operator*(Ratio a, Ratio b) noexcept {
    return {a.numerator_ * b.numerator_, a.denominator_ * b.denominator_};
  }
  friend Ratio operator/(Ratio a, Ratio b) noexcept { return a * b.inverse(); }
  friend bool operator==(Ratio, Ratio) = default;

 private:
  std::int64_t numerator_ = 1;
  std::int64_t denominator_ = 1;
};

}  // namespace tsm
