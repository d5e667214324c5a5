#pragma once

#include <optional>

#include "timeline/times.h"

namespace tsm::gst {

GstSegment default_segment();
/// The stream time of a timestamp, continued in a straight line outside the segment.
Nanoseconds stream_time_of(const GstSegment& segment, Nanoseconds timestamp);
/// The part of a segment that plays from `timestamp` on, which lies within it.
GstSegment rest_of(GstSegment segment, GstClockTime timestamp);

/// Converts between the times of an incoming segment and InputTime.
class InputSegment {
 public:
  explicit InputSegment(const GstSegment& segment = default_segment()) : segment_(segment) {}

  /// Takes a segment that differs from this one only in where it ends, and no other.
  bool move_end(const GstSegment& segment);

  [[nodiscard]] const GstSegment& get() const { return segment_; }
  [[nodiscard]] bool runs_backward() const {
    return segment_.rate < 0 && GST_CLOCK_TIME_IS_VALID(segment_.stop);
  }
  [[nodiscard]] std::optional<InputTime> end() const;
  /// Where a buffer or a gap starts to play, which in reverse play is at its end.
  [[nodiscard]] InputTime time_at(Nanoseconds timestamp, Nanoseconds duration = 0) const;
  [[nodiscard]] InputTime time_at_running_time(Nanoseconds running_time) const;
  [[nodiscard]] Nanoseconds timestamp(InputTime time) const;
  [[nodiscard]] Nanoseconds stream_time(InputTime time) const;
  [[nodiscard]] Nanoseconds running_time(InputTime time) const;

 private:
  GstSegment segment_;
};

/// Says where the audio of the input segment belongs in the output.
class Placement {
 public:
  virtual ~Placement() = default;
  [[nodiscard]] virtual const InputSegment& input() const = 0;
  [[nodiscard]] virtual OutputTime place(InputTime time) const = 0;
  [[nodiscard]] virtual InputTime source_of(OutputTime time) const = 0;
  [[nodiscard]] virtual GstClockTime timestamp(OutputTime time) const = 0;
  [[nodiscard]] virtual bool output_runs_backward() const { return false; }
};

}  // namespace tsm::gst
