#pragma once

#include <memory>
#include <utility>

#include "timeline/times.h"
#include "tsm/time_map.h"

namespace tsm::gst {

/// The new timeline that a tempo and a time map make of a stream. Cheap to copy.
class Timeline {
 public:
  Timeline() = default;
  /// The map speaks of stream time, and `tempo` applies after its last key point.
  explicit Timeline(Ratio tempo, std::shared_ptr<const TimeMap> map = nullptr);

  [[nodiscard]] Ratio tempo() const { return tempo_; }
  /// Null where the tempo is constant.
  [[nodiscard]] const TimeMap* map() const { return map_.get(); }
  [[nodiscard]] bool is_identity() const { return !map_ && tempo_ == Ratio(); }
  /// Whether the map inserts or cuts.
  [[nodiscard]] bool jumps() const { return jumps_; }
  friend bool operator==(const Timeline& a, const Timeline& b);

  /// Stream times: positions, durations, seek targets, chapters. GST_CLOCK_TIME_NONE stays as it is.
  [[nodiscard]] GstClockTime output_time(GstClockTime input) const;
  /// Before an insert at `input`, where output_time() is after it.
  [[nodiscard]] GstClockTime earliest_output_time(GstClockTime input) const;
  [[nodiscard]] GstClockTime input_time(GstClockTime output) const;

  /// The place of a timestamp of `segment` in output_segment(segment). Before the segment's start a time
  /// map can make it negative.
  [[nodiscard]] Nanoseconds output_timestamp(const GstSegment& segment, Nanoseconds timestamp) const;
  [[nodiscard]] Nanoseconds input_timestamp(const GstSegment& segment, Nanoseconds timestamp) const;
  [[nodiscard]] bool cuts(const GstSegment& segment, Nanoseconds timestamp) const;

  /// A segment in time format, with its rates kept. Its base is divided by the tempo, which is right as long
  /// as that tempo has held since running time 0. An insert at its start plays whole, or from
  /// `seek_target`, the output time that the last seek asked for, if that lies in it.
  [[nodiscard]] GstSegment output_segment(const GstSegment& segment,
                                          GstClockTime seek_target = GST_CLOCK_TIME_NONE) const;

 private:
  [[nodiscard]] Nanoseconds to_output(Nanoseconds input) const;
  [[nodiscard]] Nanoseconds to_input(Nanoseconds output) const;
  /// The timestamp and the stream time at which the output segment starts.
  [[nodiscard]] std::pair<Nanoseconds, Nanoseconds> origin_of(const GstSegment& segment) const;

  Ratio tempo_;
  std::shared_ptr<const TimeMap> map_;
  bool jumps_ = false;
};

}  // namespace tsm::gst
