#pragma once

#include <gst/gst.h>

#include "elements/retime/retimed_segment.h"

namespace tsm::gst {

/// Decides which buffers a time map's cuts remove, and notices when coded video needs one of them.
class CutFollower {
 public:
  void set_caps(const GstCaps* caps);
  [[nodiscard]] bool is_coded_video() const { return is_coded_video_; }
  void flush();
  /// Takes buffers in the order of decoding. Throws std::invalid_argument for one that is to be kept and
  /// cannot be decoded any more.
  bool keeps(GstBuffer* buffer, const RetimedSegment& segment);

 private:
  [[nodiscard]] bool is_cut(GstBuffer* buffer, const RetimedSegment& segment) const;

  /// Frames of video and audio go or stay whole. Subtitles are shortened.
  bool has_frames_ = true;
  bool is_coded_video_ = false;
  bool lacks_reference_ = false;
  GstClockTime key_frame_ = GST_CLOCK_TIME_NONE;
};

}  // namespace tsm::gst
