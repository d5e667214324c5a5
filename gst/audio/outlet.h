#pragma once

#include <gst/gst.h>

#include <atomic>
#include <cstdint>
#include <functional>

#include "glue/handles.h"
#include "timeline/playhead.h"

namespace tsm::gst {

/// Sends segments, audio and gaps at the places that a playhead names, and remembers what it has sent.
class Outlet {
 public:
  /// Sees each segment as it should play, and returns what to send for that.
  using SegmentFilter = std::function<GstSegment(const GstSegment&)>;

  Outlet(GstPad* src_pad, const Playhead& playhead, SegmentFilter filter)
      : src_pad_(src_pad), playhead_(playhead), filter_(std::move(filter)) {
    flush();
  }

  void flush();

  /// Later segments stand in for this incoming one.
  void set_original_segment(Owned<GstEvent> event) { original_segment_ = std::move(event); }
  [[nodiscard]] GstEvent* original_segment() const { return original_segment_.get(); }

  // An open-ended segment has no stop, where it can do without.
  bool begin_segment(bool open_ended);
  /// Carries on from `placed`, with position and stop brought up to date.
  bool renew_segment(Nanoseconds placed, bool open_ended);
  bool move_segment_end(bool open_ended);

  /// Audio ends on a whole frame, a little off its exact place. What belongs there joins on to it.
  [[nodiscard]] Nanoseconds joined(Nanoseconds placed) const;
  void number_frames_from(std::int64_t offset) { next_offset_ = offset; }
  void flag_next_buffer(GstBufferFlags flag) { next_flags_ |= flag; }
  void send_audio(Owned<GstBuffer> buffer, std::int64_t frames, Nanoseconds begin, Nanoseconds end);
  bool send_gap(GstEvent* original, Nanoseconds begin, Nanoseconds end);

  /// What downstream said to the last buffer since expect_flow().
  [[nodiscard]] GstFlowReturn flow() const { return flow_; }
  [[nodiscard]] bool flows() const { return flow_ == GST_FLOW_OK || flow_ == GST_FLOW_NOT_LINKED; }
  void expect_flow() { flow_ = GST_FLOW_OK; }

  [[nodiscard]] const GstSegment& segment() const { return segment_; }
  /// Where the last sound or gap of this segment ended.
  [[nodiscard]] Nanoseconds last_place() const { return last_place_; }
  [[nodiscard]] bool segment_ends_before(Nanoseconds placed) const;
  /// What a sink reports as its position when it plays `placed`.
  [[nodiscard]] Nanoseconds position_at(Nanoseconds placed) const;
  /// At the end of the last buffer, or negative before the first. For any thread.
  [[nodiscard]] Nanoseconds position() const { return position_; }

 private:
  bool send_segment(bool open_ended);

  GstPad* src_pad_;
  const Playhead& playhead_;
  SegmentFilter filter_;
  Owned<GstEvent> original_segment_;
  GstSegment segment_{};
  Nanoseconds last_place_ = 0;
  std::int64_t next_offset_ = 0;
  unsigned next_flags_ = 0;
  GstFlowReturn flow_ = GST_FLOW_OK;
  std::atomic<Nanoseconds> position_ = -1;
};

}  // namespace tsm::gst
