#pragma once

#include "glue/properties.h"
#include "player/change_schedule.h"
#include "player/instant_rate_inbox.h"
#include "player/paused_seek.h"
#include "player/rate_relay.h"
#include "player/sinks.h"

namespace tsm::gst {

enum class SinkProbes { automatic, always, never };

inline GParamSpec* sink_probes_spec() {
  return enum_spec(
      {"sink-probes", "Sink probes", "When to watch the sinks, as instant rate changes need"},
      "GstTsmSinkProbes",
      {{SinkProbes::automatic, "auto", "From the first instant rate change, or in playbin always"},
       {SinkProbes::always, "always", "From the start, so that the first change is clean too"},
       {SinkProbes::never, "never", "Instant rate changes are left to GStreamer"}});
}

/// What a PlayerLink asks of its element. All goes by the newest settings, for any thread.
class PlayerHooks {
 public:
  virtual ~PlayerHooks() = default;
  [[nodiscard]] virtual Timeline newest_timeline() const = 0;
  [[nodiscard]] virtual SinkProbes sink_probes() const = 0;
  [[nodiscard]] virtual bool can_play_at(double /*rate*/) const { return true; }
};

/// All that an element with a timeline does beyond its own pads. It is asleep, and only reads the pipeline,
/// until an instant rate change or the `sink-probes` property wakes it.
class PlayerLink : private RateRelay::Member {
 public:
  /// An element with Role::audio applies instant rate changes itself.
  PlayerLink(GstPad* its_sink_pad, GstPad* its_src_pad, ChangeSchedule::Role role, const PlayerHooks& hooks);

  /// Returns the timeline to start with.
  Timeline start();
  void stop();

  // For any thread.
  /// After a property was set. With `at_once`, a new timeline is not agreed with other elements.
  void announce(bool at_once);
  /// Sees each event from upstream before the element handles it.
  void see(GstEvent* event);
  /// Answers an event from downstream, or translates it and sends it on.
  bool src_event(Owned<GstEvent> event);
  bool answer_latency(GstClockTime own_latency, GstQuery* query) const;

  // For the streaming thread.
  void before_input();
  /// `tempo` is the speed at which the element uses up its input.
  void before_output(Nanoseconds running_time, double tempo);
  /// Makes the event for an outgoing segment, whose stream time lies on `timeline`.
  Owned<GstEvent> event_for(const GstSegment& segment, const Timeline& timeline);
  /// Those so far belong to another part of the stream.
  void forget_segments() { paused_seek_.forget_segments(); }
  [[nodiscard]] const Sinks& sinks() const { return sinks_; }
  /// Null unless queued audio can be taken back.
  [[nodiscard]] std::shared_ptr<Recall> recall() const;
  /// The running time before which no audio can be asked for again.
  [[nodiscard]] Nanoseconds played_until() const;
  /// The tempo that the stream's latency goes by, which is that of its first data since a flush.
  [[nodiscard]] Ratio latency_tempo() const;

  ChangeSchedule schedule;
  InstantRateInbox rate_changes;

 private:
  [[nodiscard]] bool can_play_at(double rate) const override;
  void catch_up(const InstantRate& rate) override { rate_changes.put(rate); }

  [[nodiscard]] std::shared_ptr<RateRelay> relay() const;
  /// Null if the element is not to touch the sinks.
  std::shared_ptr<RateRelay> wake(GstEvent* sync_time = nullptr);
  void sleep();
  void look_around();
  bool seek(Owned<GstEvent> event);

  GstElement* const element_;
  const PlayerHooks& hooks_;
  PausedSeek paused_seek_;
  Sinks sinks_;
  LiveWatch live_watch_;
  std::atomic<bool> is_newly_linked_ = true;
  std::atomic<bool> was_woken_ = false;
  /// 0 before the first data.
  std::atomic<double> first_tempo_ = 0;

  /// Held while joining and leaving. Leaving may free a pad that is linked to ours, which calls sleep()
  /// again.
  std::recursive_mutex wake_mutex_;
  bool is_started_ = false;
  mutable std::mutex relay_mutex_;
  std::shared_ptr<RateRelay> relay_;
};

}  // namespace tsm::gst
