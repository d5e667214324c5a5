#pragma once

#include <cstdint>
#include <vector>

#include "tsm/time_map.h"

namespace tsm {

/// Splits a time map in two: the inserts and cuts, which turn the input into an edited stream, and a
/// continuous map from that stream to the output. Edits fall on whole frames, and their rounding errors do
/// not accumulate.
class EditList {
 public:
  enum class Kind { keep, cut, insert };
  /// An edit lasts until the next starts. The first and the last are `keep`, and are unbounded.
  struct Edit {
    Kind kind;
    std::int64_t input;
    std::int64_t edited;
  };

  EditList(const TimeMap& time_map, int sample_rate);

  [[nodiscard]] const TimeMap& continuous_map() const noexcept { return continuous_map_; }
  [[nodiscard]] bool changes_nothing() const noexcept { return edits_.size() == 1; }
  [[nodiscard]] const Edit& operator[](std::size_t index) const noexcept { return edits_[index]; }
  [[nodiscard]] std::size_t size() const noexcept { return edits_.size(); }

  /// The edit that a stream from `input_frame` on starts in: an insert, if there is one at that frame.
  [[nodiscard]] std::size_t first_at(std::int64_t input_frame) const noexcept;
  /// Both give the position after a jump.
  [[nodiscard]] double edited_at(double input_frame) const noexcept;
  [[nodiscard]] double input_at(double edited_frame) const noexcept;

 private:
  void add(std::int64_t input_frame, std::int64_t added_frames);

  std::vector<Edit> edits_;
  TimeMap continuous_map_;
};

}  // namespace tsm
