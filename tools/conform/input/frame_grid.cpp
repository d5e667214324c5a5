#include "input/frame_grid.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace tsm::conform {
namespace {

using namespace std::chrono_literals;

constexpr Time ntsc_field = 16'683'333ns;
/// Matroska rounds each time to a millisecond.
constexpr Time field_rounding = 1500us;
/// 3:2 pulldown moves frames by half a field. An edit that breaks the pattern adds as much, and FFmpeg's
/// guess at a time that a DVD does not store may be a field off. Beyond this, sync counts more than evenness.
constexpr Time pulldown_spread = 2 * ntsc_field + field_rounding;
/// True video stays within that spread for five frames.
constexpr std::size_t least_film_frames = 12;
/// Whole periods of the patterns of NTSC (4 frames) and PAL (12).
constexpr std::size_t rate_window = 120;
/// Below this share of film frames, no one rate describes the video.
constexpr double least_film_share = 0.75;

/// A time that is given to the wrong frame puts it, and those up to the next stored time, this many frames
/// out of line at most. Frames that are lost or are true video never come back into line.
constexpr int most_frames_out_of_line = 5;
constexpr std::size_t longest_excursion = 150;

/// The numbers of the frames in the order of the screen.
std::vector<std::size_t> order_shown(const std::vector<FrameGrid::Frame>& frames) {
  std::vector<std::size_t> order(frames.size());
  std::iota(order.begin(), order.end(), 0);
  if (!frames.front().reference) {
    std::ranges::stable_sort(order, {}, [&](std::size_t frame) { return frames[frame].time; });
    return order;
  }
  for (std::size_t place = 1; place < order.size(); ++place) {
    if (frames[order[place - 1]].reference == true && frames[order[place]].reference == false)
      std::swap(order[place - 1], order[place]);
  }
  return order;
}

Time length_of(std::size_t frames, Ratio rate) {
  return from_seconds(static_cast<double>(frames) / rate.value());
}

/// How late each frame is against an even grid from the first, for as long as they stay near it.
std::vector<Time> lateness_in_run(std::span<const Time> times, Ratio rate, Time widest_spread) {
  std::vector<Time> lateness;
  TimeSpan spread{};
  for (std::size_t frame = 0; frame < times.size() && frame <= lateness.size() + longest_excursion; ++frame) {
    const Time late = times[frame] - times[0] - length_of(frame, rate);
    const TimeSpan wider{std::min(spread.start, late), std::max(spread.end, late)};
    if (wider.end - wider.start <= widest_spread) {
      spread = wider;
      lateness.resize(frame + 1, late);
    } else if (std::chrono::abs(late) > length_of(most_frames_out_of_line, rate)) {
      break;
    }
  }
  return lateness;
}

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

std::optional<FrameGrid> FrameGrid::without_pulldown(const std::vector<Frame>& frames, bool flagged) {
  if (frames.size() < least_film_frames) return std::nullopt;
  std::vector<Time> times(frames.size());
  std::ranges::transform(frames, times.begin(), &Frame::time);
  std::ranges::sort(times);
  if (!flagged && !alternates_two_and_three_fields(times)) return std::nullopt;
  const std::optional<Ratio> rate = film_rate_of(times);
  if (!rate) return std::nullopt;
  FrameGrid grid(frames, order_shown(frames), *rate, pulldown_spread);
  if (static_cast<double>(grid.irregular()) > (1 - least_film_share) * static_cast<double>(frames.size()))
    return std::nullopt;
  return grid;
}

FrameGrid FrameGrid::at_rate(const std::vector<Frame>& frames, Ratio rate) {
  return {frames, order_shown(frames), rate, length_of(1, rate) / 4};
}

FrameGrid::FrameGrid(const std::vector<Frame>& frames, const std::vector<std::size_t>& shown, Ratio rate,
                     Time widest_spread)
    : rate_(rate), times_(frames.size()) {
  std::vector<Time> times(frames.size());
  std::ranges::transform(shown, times.begin(), [&](std::size_t frame) { return frames[frame].time; });
  const Time length = length_of(1, rate);
  for (std::size_t first = 0; first < times.size();) {
    std::vector<Time> lateness = lateness_in_run(std::span(times).subspan(first), rate, widest_spread);
    const std::size_t count = lateness.size() < least_film_frames ? 1 : lateness.size();
    // The first frame keeps its time, unless most others are then early or late.
    std::ranges::sort(lateness);
    Time start = times[first];
    if (first > 0 && count > 1)
      start += std::clamp(Time(), lateness[count / 8], lateness[count - 1 - count / 8]);
    if (first > 0) {
      const Time step = start - times[first - 1];
      start = times[first - 1] + std::max(step, length / 4);
      if (std::chrono::abs(step - length) > field_rounding) ++irregular_;
    }
    for (std::size_t frame = 0; frame < count; ++frame)
      times_[shown[first + frame]] = times[first + frame] = start + length_of(frame, rate);
    first += count;
  }
  span_ = {times.front(), times.back()};
}

}  // namespace tsm::conform
