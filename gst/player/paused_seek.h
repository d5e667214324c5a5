#pragma once

#include <gst/gst.h>

#include <atomic>
#include <deque>
#include <mutex>
#include <optional>

#include "timeline/change_schedule.h"
#include "timeline/timeline.h"

namespace tsm::gst {

/// Moves a paused player to a new timeline.
///
/// A sink takes its position from its segment, and takes no new segment while it is paused. So the element
/// does what the application would: it seeks to the same moment of the source, which nobody hears or sees.
class PausedSeek {
 public:
  PausedSeek(GstElement* element, GstPad* sink_pad, GstPad* src_pad, ChangeSchedule& schedule)
      : element_(element), sink_pad_(sink_pad), src_pad_(src_pad), schedule_(schedule) {}

  /// For the streaming thread: an outgoing segment, and the timeline that its stream time is on.
  void note_segment(const GstSegment& segment, const Timeline& timeline);
  /// Those so far belong to another part of the stream.
  void forget_segments();

  /// For any thread, after a change of the timeline. The seek, if there is one, follows on another thread.
  void request();

 private:
  struct SentSegment {
    GstClockTime start;
    GstClockTime time;
    Timeline timeline;
  };

  void seek(GstElement* pipeline);
  [[nodiscard]] std::optional<Timeline> timeline_at(GstPad* sink_pad) const;

  GstElement* element_;
  GstPad* sink_pad_;
  GstPad* src_pad_;
  ChangeSchedule& schedule_;
  std::atomic<bool> is_requested_ = false;
  mutable std::mutex mutex_;
  std::deque<SentSegment> sent_;
};

}  // namespace tsm::gst
