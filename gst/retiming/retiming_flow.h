#pragma once

#include "audio/audio_flow.h"
#include "retiming/output_segment.h"
#include "retiming/pause_lead.h"
#include "retiming/runs.h"

namespace tsm::gst {

/// The flow of an element that changes speed: it makes a new timeline, and applies the rates of segments and
/// of instant changes. The second half, which follows changes, is in speed_changes.cpp.
class RetimingFlow final : public AudioFlow {
 public:
  RetimingFlow(GstElement* element, GstPad* src_pad, ProcessorHooks& hooks, const RetimingHooks& retiming,
               PlayerLink& player);

  void start(const Timeline& timeline);
  void flush(bool resets_time) override;
  void end_stream() override;

  [[nodiscard]] PauseLead& pauses() { return pauses_; }
  [[nodiscard]] const PauseLead& pauses() const { return pauses_; }
  [[nodiscard]] const Playhead& playhead() const { return playhead_; }
  /// What the processor is to be set to.
  [[nodiscard]] Speed speed() const { return {pace_.timeline.tempo(), playhead_.speed().rate}; }

 private:
  bool move_segment_end(const GstSegment& segment) override;
  bool begin_segment(const GstSegment& segment, InputTime reached) override;
  bool send_gap(Owned<GstEvent> event, InputTime begin, InputTime end) override;
  void start_audio(InputTime time) override;
  void after_input() override;
  void send_span(const Renderer::Span& span) override;
  void after_drain() override;
  [[nodiscard]] Nanoseconds latency_for(Nanoseconds held_back) const override;
  bool send_first_segment();
  void send_delay();
  bool pin_to_source();

  void follow_changes(InputTime time) override;
  std::int64_t frames_until_change() override;
  bool take_news(InputTime time, NewSettings& news, InputTime& agreed);
  void apply(Decision decision, InputTime agreed);
  bool adjust_processor();
  void change_pace(InputTime from);
  void change_rate_at_rest();
  void change_rate_while_running();
  void restart_run(OutputTime time, bool may_shift);

  /// Output that an audio sink holds by default, with room for a buffer on its way and one being filled.
  /// After an instant change to a lower speed, up to that much plays again.
  static constexpr Nanoseconds replay_time = 500 * GST_MSECOND;

  const RetimingHooks& retiming_;
  PlayerLink& player_;
  /// As the schedule and the settings want it. The playhead has the one in use.
  Pace pace_;
  Playhead playhead_;
  /// What the incoming segment found, for sending it again while it is empty.
  struct {
    Playhead playhead;
    InputTime reached;
    GstSegment segment = default_segment();
  } segment_start_;
  OutputSegment segment_;
  Runs runs_;
  PauseLead pauses_;
  /// The lowest tempo of this run.
  double slowest_ = 1;
};

}  // namespace tsm::gst
