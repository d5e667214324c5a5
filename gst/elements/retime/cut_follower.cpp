#include "elements/retime/cut_follower.h"

#include <stdexcept>
#include <string_view>

#include "glue/handles.h"

namespace tsm::gst {
namespace {

// Matroska rounds timestamps to this, so a frame that seems to lie just before a cut's edge lies on it.
constexpr Nanoseconds timestamp_rounding = GST_MSECOND;

}  // namespace

void CutFollower::set_caps(const GstCaps* caps) {
  if (gst_caps_get_size(caps) == 0) return;
  const std::string_view type = gst_structure_get_name(gst_caps_get_structure(caps, 0));
  has_frames_ = type.starts_with("video/") || type.starts_with("image/") || type.starts_with("audio/");
  is_coded_video_ = type.starts_with("video/") && type != "video/x-raw";
}

void CutFollower::flush() {
  lacks_reference_ = false;
  key_frame_ = GST_CLOCK_TIME_NONE;
}

bool CutFollower::is_cut(GstBuffer* buffer, const RetimedSegment& segment) const {
  const GstClockTime start =
      GST_BUFFER_PTS_IS_VALID(buffer) ? GST_BUFFER_PTS(buffer) : GST_BUFFER_DTS(buffer);
  if (!GST_CLOCK_TIME_IS_VALID(start)) return false;
  const bool starts_in_cut =
      segment.timeline().cuts(segment.input(), signed_time(start) + (has_frames_ ? timestamp_rounding : 0));
  // A subtitle without a duration may be the one that clears the screen.
  return starts_in_cut && (has_frames_ || (GST_BUFFER_DURATION_IS_VALID(buffer) &&
                                           segment.duration(start, GST_BUFFER_DURATION(buffer)) == 0));
}

bool CutFollower::keeps(GstBuffer* buffer, const RetimedSegment& segment) {
  if (!segment.timeline().jumps()) return true;
  const bool kept = !is_cut(buffer, segment);
  if (!is_coded_video_) return kept;

  const GstClockTime time = GST_BUFFER_PTS(buffer);
  if (!GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT)) {
    lacks_reference_ = !kept;
    key_frame_ = time;
  } else if (!kept) {
    // Frames that are shown before their key frame serve none that is shown after it.
    const bool leads = GST_CLOCK_TIME_IS_VALID(key_frame_) && time < key_frame_;
    if (!leads && !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DROPPABLE)) lacks_reference_ = true;
  } else if (lacks_reference_) {
    const double seconds =
        static_cast<double>(stream_time_of(segment.input(), signed_time(time))) / GST_SECOND;
    throw std::invalid_argument(
        own(g_strdup_printf("The time map cuts the coded video where it cannot be cut: the frame at %.3f s "
                            "needs one that is cut. Move the cut to key frames, or decode before retime",
                            seconds))
            .get());
  }
  return kept;
}

}  // namespace tsm::gst
