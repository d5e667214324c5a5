#pragma once

#include <atomic>
#include <functional>

#include "elements/retime/retimed_segment.h"
#include "glue/handles.h"
#include "player/pace_link.h"

namespace tsm::gst {

/// Moves a retimed stream earlier by the time that the audio has saved in pauses.
class PauseFollower {
 public:
  /// `segment` is the element's current one, on the even timeline.
  PauseFollower(GstElement* element, GstPad* sink_pad, GstPad* src_pad, const RetimedSegment& segment)
      : element_(element), src_pad_(src_pad), segment_(segment), link_(sink_pad) {}

  void start();
  void stop() { link_.leave(); }
  void set_stream(GstEvent* stream_start, bool is_sparse);
  void set_coded_video(bool is_coded) { is_coded_video_ = is_coded; }
  void flush();

  // For any thread.
  [[nodiscard]] bool has_uneven_audio() const { return link_.has_uneven_leader(); }
  [[nodiscard]] Owned<GstEvent> moved_upstream(Owned<GstEvent> event) const;

  /// Call it when the even segment is a new one.
  void begin_segment();
  /// A sparse stream holds up whatever mixes it with the video, so while it waits for the audio to reach
  /// `timestamp` it makes gaps, which are to be handled as if they came from upstream.
  void fill_wait(GstClockTime timestamp, const std::function<void(Owned<GstEvent>)>& send_gap);
  /// Waits until the audio has decided when a buffer or a gap plays. Returns whether segment() has changed.
  bool reach(GstClockTime timestamp, GstClockTime duration);

  // As in RetimedSegment.
  [[nodiscard]] const GstSegment& segment() const { return sent_segment_; }
  [[nodiscard]] GstClockTime timestamp(GstClockTime input) const {
    return shifted(input, segment_.timestamp(input));
  }
  [[nodiscard]] GstClockTime decoding_time(GstClockTime input, GstClockTime shown_at) const {
    return shifted(input, segment_.decoding_time(input, shown_at));
  }
  [[nodiscard]] GstClockTime duration(GstClockTime start, GstClockTime input) const;

 private:
  [[nodiscard]] Nanoseconds running_time(GstClockTime timestamp) const;
  [[nodiscard]] Nanoseconds shift_at(GstClockTime timestamp) const;
  [[nodiscard]] GstClockTime shifted(GstClockTime input, GstClockTime even) const;
  void settle(Nanoseconds time);
  void wait_for(Nanoseconds time);
  bool plays_in_real_time();
  void set_segment(const GstSegment& even, Nanoseconds saved);

  GstElement* element_;
  GstPad* src_pad_;
  const RetimedSegment& segment_;
  PaceFollower link_;

  bool is_sparse_ = false;
  bool is_coded_video_ = false;
  bool knows_sinks_ = false;
  bool feeds_encoder_ = false;
  bool keeps_time_ = false;
  bool has_warned_ = false;

  /// The running time saved, by the input's running time. It is final up to `settled_`, so frames that come
  /// out of order keep their order.
  Polyline saved_;
  Nanoseconds settled_ = 0;
  Nanoseconds sent_until_ = 0;
  std::atomic<Nanoseconds> latest_saved_ = 0;

  GstSegment sent_segment_ = default_segment();
  /// What the sent segment already accounts for. The timestamps carry the rest.
  Nanoseconds saved_by_segment_ = 0;

  /// After a stall, the stream does not wait again before this running time.
  Nanoseconds free_until_ = 0;
  Nanoseconds free_span_ = 0;
};

}  // namespace tsm::gst
