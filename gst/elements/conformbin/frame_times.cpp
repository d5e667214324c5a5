#include "elements/conformbin/frame_times.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <span>

#include "elements/conformbin/stream.h"

namespace tsm::gst::conformbin {
namespace {

/// How far the difference of two times can be off when each is rounded to a millisecond.
constexpr double rounding_error = 1.01 * GST_MSECOND;

double period_of(Fraction rate) {
  return static_cast<double>(GST_SECOND) * rate.denominator / rate.numerator;
}

/// The standard rate whose period is nearest, if that is within `tolerance`.
std::optional<Fraction> standard_rate(double period, double tolerance) {
  std::vector<Fraction> rates;
  for (const int whole : {12, 15, 16, 18, 20, 24, 25, 30, 48, 50, 60, 100, 120}) rates.push_back({whole, 1});
  for (const int whole : {15, 24, 30, 48, 60, 120}) rates.push_back({whole * 1000, 1001});
  const auto error = [period](Fraction rate) { return std::abs(period_of(rate) - period); };
  const Fraction nearest = std::ranges::min(rates, {}, error);
  return error(nearest) <= tolerance ? std::optional(nearest) : std::nullopt;
}

/// The simplest fraction whose period is within `tolerance`.
Fraction simplest_rate(double period, double tolerance) {
  constexpr int largest_denominator = 1000;
  Fraction rate{0, 0};
  do {
    ++rate.denominator;
    rate.numerator =
        static_cast<int>(std::lround(rate.denominator * static_cast<double>(GST_SECOND) / period));
  } while (rate.denominator < largest_denominator &&
           (rate.numerator == 0 || std::abs(period_of(rate) - period) > tolerance));
  return rate;
}

struct Spacing {
  /// Over the steps between frames that are the usual one, but for rounding.
  double period = 0;
  double tolerance = 0;
  /// The share of such steps.
  double share = 0;
};

Spacing usual_spacing(std::span<const GstClockTime> times) {
  std::vector<double> steps;
  for (std::size_t frame = 1; frame < times.size(); ++frame)
    steps.push_back(static_cast<double>(times[frame] - times[frame - 1]));
  std::vector<double> sorted = steps;
  std::ranges::sort(sorted);
  const double median = sorted[sorted.size() / 2];

  double sum = 0;
  double count = 0;
  double runs = 0;
  bool in_run = false;
  for (const double step : steps) {
    const bool usual = std::abs(step - median) <= rounding_error;
    if (usual) sum += step, ++count;
    if (usual && !in_run) ++runs;
    in_run = usual;
  }
  // Rounding cancels inside a run of steps, and counts only at its ends.
  return {sum / count, runs * rounding_error / count, count / static_cast<double>(steps.size())};
}

}  // namespace

FrameRate find_frame_rate(std::vector<GstClockTime> times, Fraction stated, bool interlaced) {
  constexpr std::size_t least_frames = 3;
  constexpr double least_steady_share = 0.75;
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  if (times.size() < least_frames) return {stated};

  const auto [period, tolerance, share] = usual_spacing(times);
  const auto is_stated = [stated](double measured, double within) {
    return stated.numerator != 0 && std::abs(period_of(stated) - measured) <= within;
  };
  if (period < GST_MSECOND) return {stated, false};
  if (share >= least_steady_share) {
    // An average over a file with a dropped frame is near a standard rate, but is none itself.
    const bool is_standard = stated.numerator != 0 && standard_rate(period_of(stated), 1);
    if (is_standard && (is_stated(period, tolerance) || (interlaced && is_stated(2 * period, 2 * tolerance))))
      return {stated};
    if (const auto standard = standard_rate(period, tolerance)) return {*standard};
    return {is_stated(period, tolerance) ? stated : simplest_rate(period, tolerance)};
  }

  // Uneven times around a steady rate, as from pulldown or from a camera's clock. The last frames are left
  // out, since some that are shown among them may be yet to come.
  // An even count spans whole periods of pulldown.
  const std::size_t last = (times.size() - 1 - times.size() / 8) / 2 * 2;
  const double mean = static_cast<double>(times[last] - times[0]) / static_cast<double>(last);
  const double within = mean / 100;
  const double nominal = is_stated(mean, within) ? period_of(stated) : mean;
  return {standard_rate(nominal, within).value_or(stated), false};
}

GstClockTime duration_of_frames(guint64 frames, Fraction rate) {
  if (rate.numerator == 0) return 0;
  return gst_util_uint64_scale_round(frames, rate.denominator * GST_SECOND, rate.numerator);
}

GstClockTime FrameGrid::snap(GstClockTime time) {
  if (rate_.numerator == 0 || !is_valid(time)) return time;
  if (is_valid(anchor_)) {
    const GstClockTime distance = time > anchor_ ? time - anchor_ : anchor_ - time;
    const GstClockTime on_grid = duration_of_frames(
        gst_util_uint64_scale_round(distance, rate_.numerator, rate_.denominator * GST_SECOND), rate_);
    if (std::abs(static_cast<double>(GST_CLOCK_DIFF(distance, on_grid))) <= rounding_error)
      return time > anchor_ ? anchor_ + on_grid : anchor_ - on_grid;
  }
  anchor_ = time;
  return time;
}

void FrameOrder::add(GstClockTime time, GstClockTime decoding_time, bool is_cut) {
  if (!is_valid(time)) {
    ++untimed_;
    return;
  }
  ++timed_;
  if (decoding_time < time || (!recent_.empty() && time < recent_.back())) reorders_ = true;
  recent_.push_back(time);
  if (recent_.size() > DecodingTimes::look_ahead) {
    if (time < recent_.front()) goes_back_ = true;
    recent_.pop_front();
  }
  if (is_cut) goes_back_ = true;
}

void DecodingTimes::add(GstClockTime presentation_time) {
  const auto overtaken =
      std::ranges::count_if(waiting_, [=](GstClockTime time) { return time > presentation_time; });
  delay_ = std::max(delay_, static_cast<std::size_t>(overtaken));
  waiting_.push_back(presentation_time);
  unused_.insert(presentation_time);
}

GstClockTime DecodingTimes::take() {
  // How many frames are still to be decoded before the next one is shown.
  const std::size_t lead = delay_ + waiting_.size() - unused_.size();
  const GstClockTime next_shown = *unused_.begin();
  waiting_.pop_front();
  if (lead == 0) {
    unused_.erase(unused_.begin());
    last_ = next_shown;
  } else if (is_valid(last_)) {
    last_ += (std::max(next_shown, last_) - last_) / (lead + 1);
  } else {
    const GstClockTime step = *std::next(unused_.begin()) - next_shown;
    last_ = next_shown - std::min(next_shown, lead * step);
  }
  return last_;
}

}  // namespace tsm::gst::conformbin
