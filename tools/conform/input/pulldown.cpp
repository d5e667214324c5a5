#include "input/pulldown.h"

#include <algorithm>
#include <array>

namespace tsm::conform {
namespace {

using namespace std::chrono_literals;

constexpr Time ntsc_field = 16'683'333ns;
/// Matroska rounds each time to a millisecond.
constexpr Time field_rounding = 1500us;
/// 3:2 pulldown moves frames by half a field. An edit that breaks the pattern adds as much, and FFmpeg's
/// guess at a time that a DVD does not store may be a field off. Beyond this, sync counts more than evenness.
constexpr Time widest_spread = 2 * ntsc_field + field_rounding;
/// True video stays within that spread for five frames.
constexpr std::size_t least_film_frames = 12;
/// Whole periods of the patterns of NTSC (4 frames) and PAL (12).
constexpr std::size_t rate_window = 120;
/// Below this share of film frames, no one rate describes the picture.
constexpr double least_film_share = 0.75;

bool alternates_two_and_three_fields(const std::vector<Time>& times) {
  const auto lasts = [&](std::size_t frame, int fields) {
    return std::chrono::abs(times[frame + 1] - times[frame] - fields * ntsc_field) < field_rounding;
  };
  double pairs = 0;
  for (std::size_t frame = 0; frame + 2 < times.size(); ++frame) {
    if ((lasts(frame, 2) && lasts(frame + 1, 3)) || (lasts(frame, 3) && lasts(frame + 1, 2))) ++pairs;
  }
  return pairs > least_film_share * static_cast<double>(times.size() - 2);
}

std::optional<Ratio> film_rate_of(const std::vector<Time>& times) {
  const std::size_t window = std::min(rate_window, (times.size() - 1) / 4 * 4);
  std::vector<Time> spans;
  for (std::size_t frame = 0; frame + window < times.size(); ++frame)
    spans.push_back(times[frame + window] - times[frame]);
  std::ranges::nth_element(spans, spans.begin() + std::ssize(spans) / 2);
  const double measured = static_cast<double>(window) / to_seconds(spans[spans.size() / 2]);
  const auto distance = [&](Ratio rate) { return std::abs(rate.value() / measured - 1); };
  const Ratio rate =
      std::ranges::min(std::array{Ratio(24000, 1001), Ratio(24, 1), Ratio(25, 1)}, {}, distance);
  // Half the way from 24 to 25.
  return distance(rate) < 0.02 ? std::optional(rate) : std::nullopt;
}

}  // namespace

std::optional<Pulldown> Pulldown::find(std::vector<Time> times, bool flagged) {
  if (times.size() < least_film_frames) return std::nullopt;
  std::ranges::sort(times);
  if (!flagged && !alternates_two_and_three_fields(times)) return std::nullopt;
  const std::optional<Ratio> rate = film_rate_of(times);
  if (!rate) return std::nullopt;
  const auto frames = static_cast<double>(times.size());
  Pulldown pulldown(std::move(times), *rate);
  if (static_cast<double>(pulldown.irregular()) > (1 - least_film_share) * frames) return std::nullopt;
  return pulldown;
}

/// Goes through the longest runs of frames that stay near one even grid.
Pulldown::Pulldown(std::vector<Time> times, Ratio rate)
    : rate_(rate), times_(std::move(times)), even_times_(times_) {
  const auto length_of = [&](std::size_t frames) {
    return from_seconds(static_cast<double>(frames) / rate.value());
  };
  for (std::size_t first = 0; first < times_.size();) {
    std::vector<Time> lateness;
    TimeSpan spread{};
    for (std::size_t frame = first; frame < times_.size(); ++frame) {
      const Time late = times_[frame] - times_[first] - length_of(frame - first);
      spread = {std::min(spread.start, late), std::max(spread.end, late)};
      if (spread.end - spread.start > widest_spread) break;
      lateness.push_back(late);
    }
    const std::size_t count = lateness.size();
    if (count < least_film_frames) {
      if (first > 0) even_times_[first] = std::max(times_[first], even_times_[first - 1] + ntsc_field);
      ++first;
      continue;
    }
    // The first frame keeps its time, unless most others are then early or late.
    std::ranges::sort(lateness);
    Time start = times_[first] + std::clamp(Time(), lateness[count / 8], lateness[count - 1 - count / 8]);
    start = std::max(start, first == 0 ? times_[0] : even_times_[first - 1] + ntsc_field);
    if (first == 0 && start - times_[0] < ntsc_field) start = times_[0];
    for (std::size_t frame = 0; frame < count; ++frame) even_times_[first + frame] = start + length_of(frame);
    first += count;
  }
}

std::int64_t Pulldown::irregular() const {
  const Time length = from_seconds(1 / rate_.value());
  std::int64_t count = 0;
  for (std::size_t frame = 1; frame < even_times_.size(); ++frame) {
    if (std::chrono::abs(even_times_[frame] - even_times_[frame - 1] - length) > field_rounding) ++count;
  }
  return count;
}

Time Pulldown::even_time(Time time) const {
  const auto found = std::ranges::lower_bound(times_, time);
  if (found == times_.end()) return even_times_.back() + (time - times_.back());
  return even_times_[found - times_.begin()] + (time - *found);
}

}  // namespace tsm::conform
