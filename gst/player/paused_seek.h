#pragma once

#include <mutex>

#include "player/change_schedule.h"

namespace tsm::gst {

/// Moves a paused player to a new timeline.
///
/// A sink takes its position from its segment, and takes no new segment while it is paused. So the element
/// does what the application would: it seeks to the same moment of the source, which nobody hears or sees.
class PausedSeek {
 public:
  /// `multiplier` gives that of the instant rate change in force.
  PausedSeek(GstPad* sink_pad, GstPad* src_pad, ChangeSchedule& schedule, std::function<double()> multiplier)
      : element_(GST_PAD_PARENT(src_pad)),
        sink_pad_(sink_pad),
        src_pad_(src_pad),
        schedule_(schedule),
        multiplier_(std::move(multiplier)) {}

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
  [[nodiscard]] std::optional<Timeline> timeline_at(GstPad* pad) const;

  GstElement* element_;
  GstPad* sink_pad_;
  GstPad* src_pad_;
  ChangeSchedule& schedule_;
  std::function<double()> multiplier_;
  std::atomic<bool> is_requested_ = false;
  mutable std::mutex mutex_;
  std::deque<SentSegment> sent_;
};

}  // namespace tsm::gst
