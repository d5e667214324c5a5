#pragma once

#include "timeline/segment.h"
#include "timeline/timeline.h"

namespace tsm::gst {

/// A segment on both sides of a timeline. Running time stays continuous from one segment, or one timeline,
/// to the next.
class RetimedSegment {
 public:
  /// For `seek_target`, see Timeline::output_segment().
  void start(const GstSegment& input, const Timeline& timeline,
             GstClockTime seek_target = GST_CLOCK_TIME_NONE);
  /// Goes on from `timestamp` on another timeline. Returns false, and changes nothing, where a segment
  /// cannot be cut: outside it, and in reverse play, whose buffers do not come in order.
  bool change_timeline(const Timeline& timeline, GstClockTime timestamp);

  [[nodiscard]] const Timeline& timeline() const { return timeline_; }
  [[nodiscard]] const GstSegment& input() const { return input_; }
  [[nodiscard]] const GstSegment& output() const { return output_; }
  /// GST_CLOCK_TIME_NONE stays as it is.
  [[nodiscard]] GstClockTime timestamp(GstClockTime input) const;
  /// A frame is decoded ahead of its time, perhaps within a cut that ends before it is shown.
  [[nodiscard]] GstClockTime decoding_time(GstClockTime input, GstClockTime shown_at) const;
  /// The distance between the moved ends, so that buffers that touched still touch, unless an insert
  /// comes between them.
  [[nodiscard]] GstClockTime duration(GstClockTime start, GstClockTime duration) const;
  /// The output's running time at a running time of the input.
  [[nodiscard]] std::optional<Nanoseconds> running_time(Nanoseconds input) const;

 private:
  Timeline timeline_;
  GstSegment input_ = default_segment();
  GstSegment output_ = input_;
  bool started_ = false;
};

}  // namespace tsm::gst
