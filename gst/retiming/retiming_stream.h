#pragma once

#include <stdexcept>

#include "audio/audio_stream.h"
#include "retiming/retiming_flow.h"
#include "timeline/translate.h"

namespace tsm::gst {

/// The base for an AudioElement that changes speed. It moves events and queries to the new timeline.
class RetimingStream : public AudioStream, protected RetimingHooks, protected PlayerHooks {
 public:
  explicit RetimingStream(GstElement* element)
      : AudioStream(element),
        player_(sink_pad(), src_pad(), ChangeSchedule::Role::audio, *this),
        flow_(element, src_pad(), *this, *this, player_) {}

  void start() override { flow_.start(player_.start()); }

  void stop() override {
    player_.stop();
    flow_.pauses().stop();
    AudioStream::stop();
  }

  GstFlowReturn chain(Owned<GstBuffer> buffer) override {
    player_.before_input();
    return AudioStream::chain(std::move(buffer));
  }

  bool sink_event(Owned<GstEvent> event) override {
    player_.see(event.get());
    if (GST_EVENT_TYPE(event.get()) == GST_EVENT_STREAM_START) flow_.pauses().set_stream(event.get());
    if (GST_EVENT_TYPE(event.get()) != GST_EVENT_SEGMENT_DONE) {
      return AudioStream::sink_event(translate_downstream(newest_timeline(), std::move(event)));
    }
    const auto move = [&](GstClockTime time) { return flow_.playhead().timeline().output_time(time); };
    return AudioStream::sink_event(moved_segment_done(std::move(event), move));
  }

  bool src_event(Owned<GstEvent> event) override { return player_.src_event(std::move(event)); }

  bool src_query(GstQuery* query) override {
    if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) return player_.answer_latency(flow_.latency(), query);
    if (!asks_about_time(query)) return AudioStream::src_query(query);
    return answer_position(query) || answer_from_upstream(newest_timeline(), sink_pad(), query);
  }

 protected:
  /// Whether a processor with the newest settings would take the rate of a seek. It runs on the thread of the
  /// seek, and may throw std::invalid_argument for no.
  [[nodiscard]] virtual bool takes_rate(double rate) const = 0;

  void on_property_set() final { player_.announce(tempo_is_controlled(element())); }
  RetimingFlow& flow() final { return flow_; }
  [[nodiscard]] const PauseLead& pauses() const { return flow_.pauses(); }
  /// What to set the processor to, and the time map to build it with.
  [[nodiscard]] Speed speed() const { return flow_.speed(); }
  [[nodiscard]] TimeMap playback_map() const { return flow_.playhead().playback_map(); }

 private:
  [[nodiscard]] bool can_play_at(double rate) const final {
    try {
      return takes_rate(std::abs(rate));
    } catch (const std::invalid_argument&) {
      return false;
    }
  }

  PlayerLink player_;
  RetimingFlow flow_;
};

}  // namespace tsm::gst
