#pragma once

#include <gst/gst.h>

#include <deque>
#include <set>
#include <vector>

#include "glue/property_specs.h"

// Arithmetic on the timestamps of video frames.
namespace tsm::gst::conformbin {

struct FrameRate {
  /// 0/1 if it is not known.
  Fraction rate;
  /// False if the frames do not keep to it.
  bool steady = true;
};

/// Finds the rate from the timestamps of the first frames, in any order. The `stated` rate may be 0/1, and
/// counts only where they agree with it or say nothing: headers are often rounded, averaged or left over from
/// an earlier conversion. With `interlaced`, there may be a timestamp for each field.
FrameRate find_frame_rate(std::vector<GstClockTime> times, Fraction stated, bool interlaced);

/// 0 for a rate of 0/1.
GstClockTime duration_of_frames(guint64 frames, Fraction rate);

/// Undoes Matroska's rounding to milliseconds, which would be scaled and then rounded a second time.
class FrameGrid {
 public:
  explicit FrameGrid(Fraction rate = {}) : rate_(rate) {}
  /// A time that is off the grid stays as it is, and the grid moves to it.
  GstClockTime snap(GstClockTime time);

 private:
  Fraction rate_;
  GstClockTime anchor_ = GST_CLOCK_TIME_NONE;
};

/// Watches presentation times, in decoding order, for what would make a copy of the frames play wrongly.
class FrameOrder {
 public:
  /// The times may be invalid. `is_cut` says that an edit list hides the frame, after it has shown others.
  void add(GstClockTime time, GstClockTime decoding_time, bool is_cut);

  /// Further than any reordering of frames.
  [[nodiscard]] bool goes_back() const { return goes_back_; }
  [[nodiscard]] bool reorders() const { return reorders_; }
  /// Many frames do, and not just one at a break in a recording.
  [[nodiscard]] bool lacks_times() const { return untimed_ > 2 + timed_ / 4; }

 private:
  std::deque<GstClockTime> recent_;
  bool goes_back_ = false;
  bool reorders_ = false;
  std::size_t timed_ = 0;
  std::size_t untimed_ = 0;
};

/// Derives decoding times from presentation times. Those of the nth frame in decoding order and of the
/// (n - delay)th in presentation order are the same, where the delay is the deepest reordering so far.
class DecodingTimes {
 public:
  /// Twice what H.264 and HEVC may reorder.
  static constexpr std::size_t look_ahead = 32;

  /// In decoding order.
  void add(GstClockTime presentation_time);
  /// For the oldest frame that has none yet. Add `look_ahead` frames after that one first, or all that
  /// remain.
  GstClockTime take();

 private:
  std::deque<GstClockTime> waiting_;
  /// The presentation times that no frame has been given as its decoding time.
  std::multiset<GstClockTime> unused_;
  std::size_t delay_ = 0;
  GstClockTime last_ = GST_CLOCK_TIME_NONE;
};

}  // namespace tsm::gst::conformbin
