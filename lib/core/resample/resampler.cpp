#include "core/resample/resampler.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/resample/polyphase.h"

namespace tsm {
namespace {

// A Kaiser design: flat to 0.91 of the lower Nyquist frequency (20 kHz at 44.1), and 120 dB down from it on.
constexpr int sinc_radius = 88;  // frames at the lower rate
constexpr double kaiser_beta = 12.4;

// Points per frame at the lower rate. With cubic interpolation, 40 keep the error under the stop band and
// the table within a 32 KB cache.
constexpr int phases_per_frame = 40;
constexpr int prototype_points_per_frame = 128;

// The cut-off moves in steps of 0.5 %, so that a ramp does not need a new table for every block.
constexpr double grades_per_octave = 128;
// Keeps rounding in the positions from flipping between two grades.
constexpr double grade_tolerance = 0.01;

int grade_of(double step) {
  return step <= 1 ? 0 : static_cast<int>(std::ceil(std::log2(step) * grades_per_octave - grade_tolerance));
}

double widening_of(int grade) { return std::exp2(grade / grades_per_octave); }

int radius_of(int grade) {
  constexpr int multiple = Polyphase::tap_multiple / 2;
  return static_cast<int>(std::ceil(sinc_radius * widening_of(grade) / multiple)) * multiple;
}

int phases_of(int grade) { return static_cast<int>(std::ceil(phases_per_frame / widening_of(grade))); }

std::size_t largest_table(int max_grade) {
  int size = 0;
  for (int grade = 0; grade <= max_grade; ++grade) {
    size = std::max(size, Polyphase::rows_for(phases_of(grade)) * 2 * radius_of(grade));
  }
  return size;
}

double bessel_i0(double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; term > sum * 1e-12; ++k) {
    term *= x * x / (4.0 * k * k);
    sum += term;
  }
  return sum;
}

// One side of the filter, finely sampled: much quicker to look up than to work out.
class Prototype {
 public:
  Prototype() {
    const double centre = bessel_i0(kaiser_beta);
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const double distance = (static_cast<double>(i) - 1) / prototype_points_per_frame;
      const double across = std::min(std::abs(distance) / sinc_radius, 1.0);
      const double window = bessel_i0(kaiser_beta * std::sqrt(1 - across * across)) / centre;
      const double angle = std::numbers::pi * distance;
      points_[i] = window * (distance == 0 ? Resampler::cutoff : std::sin(angle * Resampler::cutoff) / angle);
    }
  }

  [[nodiscard]] double at(double distance) const {
    const double place = std::abs(distance) * prototype_points_per_frame;
    if (place >= length) return 0;
    const auto index = static_cast<int>(place);
    const auto shares = cubic_shares(place - index);
    return shares[0] * points_[index] + shares[1] * points_[index + 1] + shares[2] * points_[index + 2] +
           shares[3] * points_[index + 3];
  }

 private:
  static constexpr int length = sinc_radius * prototype_points_per_frame;
  std::array<double, length + 3> points_{};
};

const Prototype& prototype() {
  static const Prototype shared;
  return shared;
}

}  // namespace

Resampler::Resampler(double max_step) : max_grade_(grade_of(max_step)), table_(largest_table(max_grade_)) {
  tabulate(0);
}

int Resampler::radius(double step) noexcept { return radius_of(grade_of(step)); }

void Resampler::tabulate(int grade) noexcept {
  grade_ = grade;
  phases_ = phases_of(grade);
  const Prototype& filter = prototype();
  const int radius = radius_of(grade);
  const double narrowing = 1 / widening_of(grade);
  float* weight = table_.data();
  for (int row = 0; row < Polyphase::rows_for(phases_); ++row) {
    const double fraction = (row - 1.0) / phases_;
    for (int tap = 1 - radius; tap <= radius; ++tap) {
      *weight++ = static_cast<float>(filter.at((tap - fraction) * narrowing) * narrowing);
    }
  }
}

void Resampler::render(const SampleQueue& input, std::int64_t horizon, std::span<const double> positions,
                       Rows<float>& output) noexcept {
  double step = 1;
  for (std::size_t i = 1; i < positions.size(); ++i) step = std::max(step, positions[i] - positions[i - 1]);
  int grade = std::min(grade_of(step), max_grade_);
  const auto last = static_cast<std::int64_t>(std::floor(std::ranges::max(positions)));
  while (grade > 0 && last + radius_of(grade) >= horizon) --grade;
  if (grade != grade_) tabulate(grade);
  polyphase::filter_all({table_.data(), phases_, radius_of(grade)}, input, positions, output);
}

}  // namespace tsm
