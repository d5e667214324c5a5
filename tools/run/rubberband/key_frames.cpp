#include "key_frames.h"

#include <cmath>

#include "shifter.h"

namespace tsm::run {
namespace {

// The library alone knows the limits of a time map, so it is asked.
bool can_follow(tsm_key_point from, tsm_key_point to) {
  const tsm_key_point step{to.input - from.input, to.output - from.output};
  tsm_time_map* map = step.input > 0 && step.output > 0 ? tsm_time_map_new(&step, 1, nullptr) : nullptr;
  const bool is_valid = map != nullptr;
  tsm_time_map_free(map);
  return is_valid;
}

}  // namespace

std::vector<tsm_key_point> time_map_of(const KeyFrames& key_frames, std::size_t input_frames,
                                       const Request& request, const Warn& warn) {
  const double rate = working_rate(request);
  const auto length = static_cast<double>(input_frames);
  const tsm_key_point end{length / rate, std::round(length / within_range(shift_of(request)).tempo) / rate};
  std::vector<tsm_key_point> points;
  const auto last = [&points] { return points.empty() ? tsm_key_point{} : points.back(); };
  bool meets_all = true;
  for (const auto& [input, output] : key_frames) {
    const tsm_key_point point{static_cast<double>(input) / rate, static_cast<double>(output) / rate};
    const bool is_implied = (input == 0 && output == 0) || (input_frames > 0 && input >= input_frames);
    if (is_implied) continue;
    if (can_follow(last(), point) && (input_frames == 0 || can_follow(point, end))) {
      points.push_back(point);
    } else {
      meets_all = false;
    }
  }
  if (!points.empty() && input_frames > 0) points.push_back(end);
  if (!meets_all) warn("some key frames are ignored: they run backward, or need a tempo outside 0.05 to 32");
  return points;
}

}  // namespace tsm::run
