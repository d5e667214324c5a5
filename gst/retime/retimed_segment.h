#pragma once

#include <gst/gst.h>

#include "timeline/timeline.h"

namespace tsm::gst {

/// A segment on both sides of a timeline. Running time stays continuous from one segment, or one timeline,
/// to the next.
class RetimedSegment {
 public:
  RetimedSegment();

  void start(const GstSegment& input, const Timeline& timeline);
  /// Goes on from `timestamp` on another timeline. Returns false, and changes nothing, where a segment
  /// cannot be cut: outside it, and in reverse play, whose buffers do not come in order.
  bool change_timeline(const Timeline& timeline, GstClockTime timestamp);

  [[nodiscard]] const GstSegment& output() const { return output_; }
  /// GST_CLOCK_TIME_NONE stays as it is.
  [[nodiscard]] GstClockTime timestamp(GstClockTime input) const;
  /// The distance between the moved ends, so that buffers that touched still touch.
  [[nodiscard]] GstClockTime duration(GstClockTime start, GstClockTime duration) const;

 private:
  [[nodiscard]] GstClockTime running_time(GstClockTime input) const;

  Timeline timeline_;
  GstSegment input_{};
  GstSegment output_{};
  bool started_ = false;
};

}  // namespace tsm::gst
