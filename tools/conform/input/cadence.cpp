#include "input/cadence.h"

#include <algorithm>

#include "common/frame_rate.h"

namespace tsm::conform {
namespace {

/// Twice the 16 frames that H.264 and HEVC may reorder, for streams that store fields.
constexpr std::size_t reorder_window = 32;
/// A camera's clock wobbles by this much of a frame; 25 fps is already 4 % from 24.
constexpr double interval_tolerance = 0.02;
/// Below this share of regular frames, no one rate describes the film.
constexpr double least_regular_share = 0.75;
/// Covers a header's 23.976 or 23.9756 for 24000/1001, and is a fiftieth of the way from there to 24.
constexpr double rate_tolerance = 2e-5;

struct Intervals {
  std::int64_t count = 0;
  double ticks = 0;
};

/// Standard rates first and the header's among them foremost, as a short clip may fit several.
std::vector<Ratio> likely_rates(const AVStream& stream, double measured) {
  std::vector<Ratio> rates = standard_frame_rates();
  const Ratio header(stream.avg_frame_rate.num, stream.avg_frame_rate.den);
  std::ranges::sort(rates, {}, [&](Ratio rate) {
    const bool in_header = std::abs(header.value() / rate.value() - 1) < rate_tolerance;
    return in_header ? -1 : std::abs(rate.value() - measured);
  });
  if (header.numerator() > 0) rates.push_back(header);
  return rates;
}

}  // namespace

Time rounding_of_times(AVRational time_base, Time interval) {
  constexpr Time millisecond = std::chrono::milliseconds(1);
  const Time tick = to_time(1, time_base);
  const Time rounding = tick < millisecond ? millisecond + tick : tick;
  return 4 * rounding <= interval ? rounding : Time();
}

bool Cadence::add(std::int64_t pts) {
  if (settled_ && pts < *settled_) return false;
  const auto place = std::upper_bound(recent_.begin(), recent_.end(), pts);
  reorder_depth_ = std::max(reorder_depth_, static_cast<int>(recent_.end() - place));
  recent_.insert(place, pts);
  if (recent_.size() > reorder_window) settle_oldest();
  return true;
}

void Cadence::settle_oldest() {
  if (settled_) ++intervals_[recent_.front() - *settled_];
  settled_ = recent_.front();
  recent_.pop_front();
}

std::optional<Cadence::Rate> Cadence::finish(const AVStream& stream) {
  while (!recent_.empty()) settle_oldest();
  Intervals all;
  for (const auto& [ticks, count] : intervals_) {
    all.count += count;
    all.ticks += static_cast<double>(ticks * count);
  }
  if (all.ticks == 0) {
    const Ratio header(stream.avg_frame_rate.num, stream.avg_frame_rate.den);
    return header.numerator() > 0 ? std::optional(Rate{header}) : std::nullopt;
  }

  double median = 0;
  for (std::int64_t seen = 0; const auto& [ticks, count] : intervals_) {
    median = static_cast<double>(ticks);
    seen += count;
    if (2 * seen >= all.count) break;
  }
  const double tick = av_q2d(stream.time_base);
  // In ticks, with a little for the nanoseconds' own rounding.
  const double rounding =
      1.001 * to_seconds(rounding_of_times(stream.time_base, from_seconds(median * tick))) / tick;
  Intervals regular;
  for (const auto& [ticks, count] : intervals_) {
    if (std::abs(static_cast<double>(ticks) - median) > std::max(rounding, median * interval_tolerance))
      continue;
    regular.count += count;
    regular.ticks += static_cast<double>(ticks * count);
  }

  const auto mean_rate = [tick](const Intervals& of) {
    return static_cast<double>(of.count) / (of.ticks * tick);
  };
  const std::int64_t irregular = all.count - regular.count;
  if (median == 0 ||
      static_cast<double>(regular.count) < least_regular_share * static_cast<double>(all.count)) {
    return Rate{Ratio(mean_rate(all)), irregular, true};
  }
  // Each run of regular frames has its ends rounded, and these errors add up at random.
  const double doubt =
      rounding * std::sqrt(static_cast<double>(irregular + 1)) / regular.ticks + rate_tolerance;
  const double measured = mean_rate(regular);
  for (const Ratio rate : likely_rates(stream, measured)) {
    if (std::abs(measured / rate.value() - 1) <= doubt) return Rate{rate, irregular};
  }
  return Rate{Ratio(measured), irregular};
}

}  // namespace tsm::conform
