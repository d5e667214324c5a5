#pragma once

#include <mutex>
#include <vector>

#include "gstreamer.h"

namespace tsm::testing {

struct RecordedBuffer {
  GstClockTime pts;
  GstClockTime duration;
  std::int64_t frames;
  /// The number of frames recorded before it.
  std::int64_t first_frame;
  unsigned flags;
  GstSegment segment;

  [[nodiscard]] GstClockTime end() const { return pts + duration; }
  [[nodiscard]] GstClockTime running_time() const;
  [[nodiscard]] GstClockTime stream_time() const;
};

struct RecordedEvent {
  Owned<GstEvent> event;
  /// The number of frames recorded before it.
  std::int64_t frame;
};

/// The audio and the events that pass a pad. Read it while nothing flows.
class Recording {
 public:
  Recording() = default;
  Recording(const Recording&) = delete;
  Recording& operator=(const Recording&) = delete;

  /// The recording must outlive the flow. With `swallow`, buffers go no further.
  void attach(GstPad* pad, bool swallow = false);
  void clear();

  [[nodiscard]] std::vector<const RecordedEvent*> events_of(GstEventType type) const;
  /// The last segment.
  [[nodiscard]] const GstSegment& segment() const { return segment_; }
  /// The number of buffers that do not start where the one before them ended.
  [[nodiscard]] int jumps() const;

  std::vector<RecordedBuffer> buffers;
  std::vector<RecordedEvent> events;
  Bytes bytes;
  Samples samples;
  std::int64_t frames = 0;
  GstAudioInfo info{};

 private:
  void add(GstBuffer* buffer);
  void add(GstEvent* event);

  std::mutex mutex_;
  GstSegment segment_{};
  bool swallow_ = false;
};

}  // namespace tsm::testing
