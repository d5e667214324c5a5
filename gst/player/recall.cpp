#include "player/recall.h"

#include <gst/audio/audio.h>

#include <cmath>
#include <utility>

#include "glue/events.h"

namespace tsm::gst {
namespace {

constexpr const char* recall_end_name = "GstTsmRecallEnd";
// A resampler moves the ends of buffers by less than this.
constexpr Nanoseconds buffer_rounding = GST_MSECOND / 4;
// Dropping a queue's audio takes a few milliseconds, unless a flush or a shutdown cuts it short.
constexpr std::chrono::milliseconds longest_drop{100};

// Takes the buffer.
GstBuffer* shortened(GstBuffer* buffer, Nanoseconds duration, GstPad* pad) {
  const auto caps = own(gst_pad_get_current_caps(pad));
  GstAudioInfo info;
  if (!caps || !gst_audio_info_from_caps(&info, caps.get())) return buffer;
  const gsize frames = gst_util_uint64_scale_int_round(duration, info.rate, GST_SECOND);
  if (frames == 0 || frames * info.bpf >= gst_buffer_get_size(buffer)) return buffer;
  const GstClockTime timestamp = GST_BUFFER_PTS(buffer);
  buffer = gst_buffer_make_writable(gst_audio_buffer_truncate(buffer, info.bpf, 0, frames));
  GST_BUFFER_PTS(buffer) = timestamp;
  GST_BUFFER_DURATION(buffer) = duration;
  return buffer;
}

}  // namespace

std::optional<Nanoseconds> Recall::passed_until() const {
  const std::lock_guard lock(mutex_);
  return passed_until_;
}

std::optional<Nanoseconds> Recall::start(Nanoseconds earliest, Nanoseconds sent_until) {
  const std::lock_guard lock(mutex_);
  const Nanoseconds from = std::max(earliest, passed_until_.value_or(sent_until));
  if (from > sent_until - buffer_rounding) return std::nullopt;
  recalled_.push_back({from, sent_until});
  return from;
}

Owned<GstEvent> Recall::end_event() {
  return own(gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty(recall_end_name)));
}

void Recall::wait_for_room(Nanoseconds running_time) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, longest_drop, [&] { return !dropped_until_ || running_time <= *dropped_until_; });
}

bool Recall::filter(GstPad* pad, GstBuffer*& buffer) {
  const auto segment = segment_on(pad);
  if (!segment || !GST_BUFFER_DURATION_IS_VALID(buffer)) return true;
  const GstClockTime running_time =
      gst_segment_to_running_time(&*segment, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer));
  if (!GST_CLOCK_TIME_IS_VALID(running_time)) return true;
  const Nanoseconds begin = signed_time(running_time) + gst_pad_get_offset(pad);

  const std::lock_guard lock(mutex_);
  // Should an element on the way swallow the end event, the audio returns after what was recalled.
  while (!recalled_.empty() && begin > recalled_.front().until + buffer_rounding) recalled_.pop_front();
  if (!recalled_.empty() && begin >= recalled_.front().from - buffer_rounding) {
    dropped_until_ = recalled_.front().until;
    return false;
  }
  if (std::exchange(dropped_until_, std::nullopt)) changed_.notify_all();
  passed_until_ = begin + divided(signed_time(GST_BUFFER_DURATION(buffer)), std::abs(segment->rate));
  // An element on the way may have cut the audio into other buffers.
  if (!recalled_.empty() && *passed_until_ > recalled_.front().from + buffer_rounding) {
    passed_until_ = recalled_.front().from;
    buffer = shortened(buffer, multiplied(*passed_until_ - begin, std::abs(segment->rate)), pad);
  }
  return true;
}

bool Recall::filter(GstEvent* event) {
  const std::lock_guard lock(mutex_);
  if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP) {
    passed_until_ = 0;
    recalled_.clear();
    dropped_until_.reset();
  }
  if (!gst_event_has_name(event, recall_end_name)) return true;
  if (!recalled_.empty()) recalled_.pop_front();
  return false;
}

}  // namespace tsm::gst
