#include "time_map/time_map_edits.h"

#include <algorithm>
#include <cmath>

namespace tsm {

EditList::EditList(const TimeMap& time_map, int sample_rate) : edits_{{Kind::keep, 0, 0}} {
  if (time_map.is_continuous()) {
    continuous_map_ = time_map;
    return;
  }
  const auto frames = [sample_rate](TimeMap::Time time) {
    return std::llround(static_cast<long double>(time.count()) * sample_rate / std::nano::den);
  };
  std::vector<TimeMap::KeyPoint> points;
  TimeMap::KeyPoint last{};
  TimeMap::Time added{};
  for (const TimeMap::KeyPoint point : time_map.key_points()) {
    if (point.input == last.input || point.output == last.output) {
      added += (point.output - last.output) - (point.input - last.input);
      add(frames(last.input), frames(added) - (edits_.back().edited - edits_.back().input));
    }
    if (point.output != last.output) points.push_back({point.input + added, point.output});
    last = point;
  }
  continuous_map_ = TimeMap(std::move(points));
}

void EditList::add(std::int64_t input_frame, std::int64_t added_frames) {
  if (added_frames == 0) return;
  const Edit kept = edits_.back();
  const std::int64_t length = std::max<std::int64_t>(input_frame - kept.input, 0);
  const Edit edit{added_frames > 0 ? Kind::insert : Kind::cut, kept.input + length, kept.edited + length};
  if (length == 0 && edits_.size() > 1) edits_.pop_back();
  if (edits_.back().kind != edit.kind) edits_.push_back(edit);
  edits_.push_back({Kind::keep, edit.input + std::max<std::int64_t>(-added_frames, 0),
                    edit.edited + std::max<std::int64_t>(added_frames, 0)});
}

std::size_t EditList::first_at(std::int64_t input_frame) const noexcept {
  const auto next = std::ranges::lower_bound(edits_.begin() + 1, edits_.end(), input_frame, {}, &Edit::input);
  const bool starts_there = next != edits_.end() && next->input == input_frame;
  return next - edits_.begin() - (starts_there ? 0 : 1);
}

double EditList::edited_at(double input_frame) const noexcept {
  const auto passed = [=](const Edit& edit) { return static_cast<double>(edit.input) <= input_frame; };
  const Edit& edit = *(std::partition_point(edits_.begin() + 1, edits_.end(), passed) - 1);
  return static_cast<double>(edit.edited) +
         (edit.kind == Kind::keep ? input_frame - static_cast<double>(edit.input) : 0);
}

double EditList::input_at(double edited_frame) const noexcept {
  const auto passed = [=](const Edit& edit) { return static_cast<double>(edit.edited) <= edited_frame; };
  const Edit& edit = *(std::partition_point(edits_.begin() + 1, edits_.end(), passed) - 1);
  return static_cast<double>(edit.input) +
         (edit.kind == Kind::keep ? edited_frame - static_cast<double>(edit.edited) : 0);
}

}  // namespace tsm
