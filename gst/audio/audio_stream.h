#pragma once

#include <gst/audio/audio.h>

#include "audio/audio_flow.h"
#include "audio/instant_rate_inbox.h"
#include "glue/element.h"
#include "player/paused_seek.h"
#include "player/sinks.h"
#include "timeline/change_schedule.h"

namespace tsm::gst {

/// The pads of an audio element: it answers queries and seeks on any thread, and hands the stream itself to a
/// AudioFlow. Elements derive from AudioElement.
class AudioStream : public Element, protected FlowHooks {
 public:
  static const char* const sink_caps;
  static const char* const src_caps;

  AudioStream(GstElement* element, bool retimes);

  void start() override;
  void stop() override;
  void play() override { sinks_.watch_new_sinks(); }
  GstFlowReturn chain(Owned<GstBuffer> buffer) final;
  bool sink_event(Owned<GstEvent> event) final;
  bool src_event(Owned<GstEvent> event) final;
  bool sink_query(GstQuery* query) final;
  bool src_query(GstQuery* query) final;

 protected:
  // By the newest settings, for any thread.
  [[nodiscard]] virtual Pace newest_pace() const = 0;
  [[nodiscard]] virtual bool can_work_at(Speed speed) const = 0;

  /// Call it after each property that is set.
  void announce_settings();

  /// The time map to build a processor with.
  [[nodiscard]] TimeMap playback_map() const { return flow_.playhead().playback_map(); }
  /// The times of an input frame of the current run, numbered as Processor::reset_at() numbers it.
  [[nodiscard]] GstClockTime timestamp_of(std::int64_t frame) const { return flow_.timestamp_of(frame); }
  [[nodiscard]] GstClockTime stream_time_of(std::int64_t frame) const { return flow_.stream_time_of(frame); }
  [[nodiscard]] bool tempo_is_controlled() const final;

 private:
  bool set_caps(Owned<GstEvent> event);
  bool end_segment(Owned<GstEvent> event);
  bool seek(Owned<GstEvent> event);
  [[nodiscard]] bool can_play_at(double rate) const;

  const bool retimes_;
  InstantRateInbox rate_changes_;
  ChangeSchedule schedule_;
  Sinks sinks_;
  PausedSeek paused_seek_;
  AudioFlow flow_;
};

}  // namespace tsm::gst
