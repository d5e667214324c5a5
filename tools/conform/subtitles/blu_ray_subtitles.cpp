#include "subtitles/blu_ray_subtitles.h"

#include <array>

#include "common/failure.h"
#include "common/libav.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

constexpr std::uint64_t composition_segment = 0x16;
constexpr std::size_t segment_header = 3;
// Within a composition.
constexpr std::size_t frame_rate_field = 4;
constexpr std::size_t object_count_field = 10;

std::size_t segment_size(std::string_view bytes, std::size_t at) {
  return segment_header + big_endian(bytes, at + 1, 2);
}

bool is_composition(std::string_view bytes, std::size_t at) {
  return big_endian(bytes, at, 1) == composition_segment &&
         segment_size(bytes, at) > segment_header + object_count_field;
}

}  // namespace

void set_blu_ray_frame_rate(std::string& segments, std::optional<Ratio> rate) {
  // From code 1 on, in the high half of the byte. They are those of MPEG-2.
  const std::array rates{Ratio(24000, 1001), Ratio(24, 1), Ratio(25, 1),       Ratio(30000, 1001),
                         Ratio(30, 1),       Ratio(50, 1), Ratio(60000, 1001), Ratio(60, 1)};
  const auto* found = std::ranges::find(rates, rate.value_or(Ratio()));
  for (std::size_t at = 0; found != rates.end() && at < segments.size(); at += segment_size(segments, at)) {
    if (is_composition(segments, at))
      put_big_endian(segments, at + segment_header + frame_rate_field, 1, (found - rates.begin() + 1) << 4U);
  }
}

std::optional<bool> blu_ray_display_shows(std::string_view segments) {
  if (!is_composition(segments, 0)) return std::nullopt;
  return big_endian(segments, segment_header + object_count_field, 1) > 0;
}

std::string retime_sup_file(std::string_view bytes, const Timeline& timeline) {
  constexpr std::size_t times_size = 10;
  constexpr AVRational tick{1, 90000};
  if (!bytes.starts_with("PG")) throw Failure("it holds no Blu-ray subtitles");
  std::string result;
  result.reserve(bytes.size());
  bool cut = false;
  for (std::size_t at = 0; at < bytes.size();) {
    const std::size_t size = segment_size(bytes, at + times_size);
    if (bytes.substr(at, 2) != "PG" || at + times_size + size > bytes.size()) {
      throw Failure(print("it is truncated or damaged at byte %zu", at));
    }
    std::string times(bytes.substr(at, times_size));
    std::string segment(bytes.substr(at + times_size, size));
    at += times_size + size;
    const auto time_at = [&](std::size_t field) {
      return to_time(static_cast<std::int64_t>(big_endian(times, field, 4)), tick);
    };
    if (const auto shows = blu_ray_display_shows(segment)) cut = *shows && timeline.map.cuts(time_at(2));
    if (cut) continue;
    const Time shown = time_at(2);
    for (const std::size_t field : {2, 6}) {
      // Most files leave the decoding time at 0.
      if (field == 6 && (time_at(field) == Time() || time_at(field) > shown)) continue;
      const std::int64_t ticks = to_ticks(timeline(time_at(field)), tick);
      if (ticks > UINT32_MAX) throw Failure("its times would pass 13 hours, the most that it can state");
      put_big_endian(times, field, 4, ticks);
    }
    set_blu_ray_frame_rate(segment, timeline.frame_rate);
    result.append(times).append(segment);
  }
  return result;
}

}  // namespace tsm::conform
