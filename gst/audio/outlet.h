#pragma once

#include <atomic>

#include "glue/handles.h"
#include "timeline/segment.h"

namespace tsm::gst {

/// Sends segments, audio and gaps at the places that a Placement names, and remembers what it has sent.
class Outlet {
 public:
  Outlet(GstPad* src_pad, const Placement& placement) : src_pad_(src_pad), placement_(placement) {}

  void flush();
  /// Starts a new incoming segment, which the outgoing ones stand in for.
  void start_segment(Owned<GstEvent> original);
  [[nodiscard]] bool has_segment() const { return original_ != nullptr; }
  /// `playing` is the segment as the sink will apply it, which `event` may express in another way.
  bool send_segment(const GstSegment& playing, Owned<GstEvent> event);

  /// Audio ends on a whole frame, a little off its exact place. What belongs there joins on to it.
  [[nodiscard]] OutputTime joined(OutputTime time) const;
  void number_frames_from(std::int64_t offset) { next_offset_ = offset; }
  void flag_discontinuity() { is_discontinuous_ = true; }
  void send_audio(Owned<GstBuffer> buffer, std::int64_t frames, OutputTime begin, OutputTime end);
  bool send_gap(GstEvent* original, OutputTime begin, OutputTime end);
  bool send(Owned<GstEvent> event) { return gst_pad_push_event(src_pad_, event.release()); }
  /// For an event that cannot be sent now. Tags and other sticky events then go out with the next data.
  void keep_if_sticky(GstEvent* event);

  /// What downstream said to the last buffer since expect_flow().
  [[nodiscard]] GstFlowReturn flow() const { return flow_; }
  [[nodiscard]] bool flows() const { return flow_ == GST_FLOW_OK || flow_ == GST_FLOW_NOT_LINKED; }
  void expect_flow() { flow_ = GST_FLOW_OK; }

  [[nodiscard]] const GstSegment& segment() const { return segment_; }
  /// Where the last audio or gap of this segment ended.
  [[nodiscard]] OutputTime sent_until() const { return sent_until_; }
  /// What a sink reports as its position when it plays `time`.
  [[nodiscard]] Nanoseconds position_at(OutputTime time) const;
  /// At the end of the last buffer, or negative before the first since a flush. For any thread.
  [[nodiscard]] Nanoseconds position() const { return position_; }

 private:
  GstPad* src_pad_;
  const Placement& placement_;
  Owned<GstEvent> original_;
  GstSegment segment_ = default_segment();
  OutputTime sent_until_;
  std::int64_t next_offset_ = 0;
  bool is_discontinuous_ = true;
  GstFlowReturn flow_ = GST_FLOW_OK;
  std::atomic<Nanoseconds> position_ = -1;
};

}  // namespace tsm::gst
