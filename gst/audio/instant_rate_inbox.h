#pragma once

#include <gst/gst.h>

#include <atomic>
#include <mutex>
#include <optional>

#include "glue/handles.h"
#include "timeline/playhead.h"

namespace tsm::gst {

/// Instant rate changes arrive on the application's thread, and wait here for the streaming thread.
class InstantRateInbox {
 public:
  InstantRateInbox(GstElement* element, GstPad* sink_pad, GstPad* src_pad)
      : element_(element), sink_pad_(sink_pad), src_pad_(src_pad) {}

  /// Answers a seek with GST_SEEK_FLAG_INSTANT_RATE_CHANGE as a demuxer would. It goes no further: the few
  /// demuxers that know the flag do no more than this, and others block on it and change nothing.
  bool seek(Owned<GstEvent> event);
  /// Reads the trick modes of an instant-rate-change event on its way downstream.
  void note_request(GstEvent* event);
  /// Takes the sinks' instant-rate-sync-time event, and returns it for the way upstream.
  Owned<GstEvent> receive(Owned<GstEvent> event);

  // For the streaming thread.
  [[nodiscard]] bool is_empty() const { return !has_change_; }
  /// The newest change, which makes up for any before it. One that lies after `running_time` stays.
  std::optional<InstantRate> take(Nanoseconds running_time = G_MAXINT64);

 private:
  [[nodiscard]] std::optional<double> segment_rate() const;

  GstElement* element_;
  GstPad* sink_pad_;
  GstPad* src_pad_;
  std::atomic<bool> has_change_ = false;
  std::mutex mutex_;
  InstantRate change_;
  guint32 change_seqnum_ = GST_SEQNUM_INVALID;
  guint32 request_seqnum_ = GST_SEQNUM_INVALID;
  GstSegmentFlags requested_trick_modes_ = GST_SEGMENT_FLAG_NONE;
};

bool is_instant_seek(GstEvent* event);

}  // namespace tsm::gst
