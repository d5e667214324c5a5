#pragma once

#include <gst/gst.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>

#include "glue/handles.h"
#include "timeline/playhead.h"

namespace tsm::gst {

/// A probe on the link into one sink, which keeps that sink's segment right through instant rate changes.
///
/// The pipeline tells sinks of a change directly, past every queue, so only here can it be answered in time.
/// A sink whose audio an element stretches is held at rate 1. Any other follows the change, and has the
/// faults of GstBaseSink corrected: it loses the segment's stream time, and misplaces later segments.
class SinkGate : public std::enable_shared_from_this<SinkGate> {
 public:
  /// Is called without the gate's lock.
  class Listener {
   public:
    virtual ~Listener() = default;
    /// An instant-rate-change event goes no further than here.
    virtual void on_rate_request(GstEvent* event, bool on_sinks_thread) = 0;
    /// A sink has taken a change.
    virtual void on_rate_change(guint32 seqnum, double multiplier) = 0;
    virtual void on_flush(guint32 seqnum) = 0;
    virtual void before_data(SinkGate& gate) = 0;
    virtual bool allows_seek(double rate) = 0;
  };

  /// Null if the pad is not linked.
  static std::shared_ptr<SinkGate> attach(GstPad* sink_pad, std::weak_ptr<Listener> listener);
  SinkGate(Owned<GstElement> sink, Owned<GstPad> feeding_pad, std::weak_ptr<Listener> listener);
  void detach();

  [[nodiscard]] GstElement* sink() const { return sink_.get(); }
  [[nodiscard]] GstPad* sink_pad() const;
  [[nodiscard]] bool is_linked() const;

  /// Each element that stretches the sink's audio holds it once.
  void hold();
  void release();
  [[nodiscard]] bool is_held() const;
  /// Whether a change would make the sink report a wrong position until its next buffer.
  [[nodiscard]] bool loses_position() const;

  /// Stops data before the sink, for `longest` at most.
  void close(std::chrono::milliseconds longest);
  /// Returns once the sink has finished with its buffer, or after `longest`.
  void wait_until_idle(std::chrono::milliseconds longest);
  void open();

  /// The running time up to which audio has gone into the sink, if any has since the last flush.
  [[nodiscard]] std::optional<Nanoseconds> passed_until() const;
  /// Drops the audio that is on its way and starts at `earliest` or later, up to the next recall_end().
  /// Returns where the audio that passes ends, or nothing if none is left before `sent_until`.
  std::optional<Nanoseconds> recall(Nanoseconds earliest, Nanoseconds sent_until);
  static Owned<GstEvent> recall_end();
  /// While recalled audio is being dropped, a queue thinks that it has room for as much again. Audio up to
  /// `running_time` waits here if it would overfill that queue, which would delay the next change.
  void wait_for_room(Nanoseconds running_time);

 private:
  struct Recall {
    Nanoseconds from;
    Nanoseconds until;
  };

  GstPadProbeReturn on_probe(GstPadProbeInfo* info);
  GstPadProbeReturn on_downstream_event(GstEvent* event);
  GstPadProbeReturn on_upstream_event(GstPadProbeInfo* info);
  GstPadProbeReturn on_buffer(GstPadProbeInfo* info);
  void on_sync_time(GstEvent* event);
  void on_flush_stop(GstEvent* event);
  void wait_while_closed(Nanoseconds duration = 0);
  struct Verdict {
    bool drop = false;
    bool resync = false;
    /// If a recall starts within the buffer.
    std::optional<Nanoseconds> kept_duration = std::nullopt;
  };
  Verdict judge(GstBuffer* buffer);
  void restore_segment();

  const Owned<GstElement> sink_;
  const Owned<GstPad> feeding_pad_;
  const std::weak_ptr<Listener> listener_;
  gulong probe_ = 0;
  std::atomic<std::thread::id> sinks_thread_;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  int holders_ = 0;
  std::chrono::steady_clock::time_point closed_until_;
  bool is_idle_ = false;
  /// Audio that must pass before the gate stops any again, to make up for the time that it did.
  Nanoseconds owed_ = 0;
  /// The segment as it arrived, and whether the sink's differs from what it should make of that.
  Owned<GstEvent> segment_;
  bool segment_is_lost_ = false;
  /// The change that the sink follows, unless it is held.
  std::optional<InstantRate> change_;
  std::optional<Nanoseconds> passed_until_;
  std::deque<Recall> recalls_;
  // From the first dropped buffer to the first new one. Only that shows a queue that its time has gone back.
  std::optional<Nanoseconds> dropped_until_;
  /// Since the last buffer, the sink has taken a change while it may have been busy.
  bool may_have_resampled_ = false;
};

}  // namespace tsm::gst
