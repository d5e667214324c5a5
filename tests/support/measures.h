#pragma once

#include <span>
#include <vector>

// Measures on one channel.
namespace tsm::testing {

using Signal = std::span<const float>;

/// The part from one time to another, in seconds.
Signal between(Signal samples, double from, double to, int rate);

double decibels(double amplitude_ratio);
double rms(Signal samples);
double peak(Signal samples);
bool all_finite(Signal samples);
/// The power of the difference, in dB below that of `expected`.
double error_db(Signal expected, Signal actual);
/// The largest second difference, which a click raises far above a smooth wave's.
double sharpest_bend(Signal samples);

/// The frequency of the strongest partial, to a small fraction of a bin.
double dominant_hertz(Signal samples, int rate);
/// The amplitude of the partial at `hertz`.
double amplitude_at(Signal samples, double hertz, int rate);
/// The power farther than `width_hertz` from every partial, in dB below the total.
double spurious_db(Signal samples, const std::vector<double>& partials, double width_hertz, int rate);

}  // namespace tsm::testing
