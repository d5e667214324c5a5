#pragma once

#include <gst/audio/audio.h>

#include <atomic>
#include <optional>

#include "audio/input_cursor.h"
#include "audio/instant_rate_inbox.h"
#include "audio/outlet.h"
#include "audio/processor_chain.h"
#include "audio/renderer.h"
#include "audio/reverse_piece.h"
#include "audio/segment_upkeep.h"
#include "glue/properties.h"
#include "player/paused_seek.h"
#include "player/sinks.h"
#include "timeline/change_schedule.h"
#include "timeline/playhead.h"

namespace tsm::gst {

/// What the streaming thread asks of the element.
class FlowHooks : public ProcessorHooks {
 public:
  /// Copies new settings for the streaming thread.
  virtual Change take_settings() = 0;
  /// By that copy: see Pace.
  [[nodiscard]] virtual double output_rate() const = 0;
  [[nodiscard]] virtual double pause_tempo() const { return 1; }
  [[nodiscard]] virtual bool tempo_is_controlled() const = 0;
};

/// The streaming thread's work: it decides when sounds, runs and segments start and end, and has its parts
/// do that. Times are the playhead's: `elapsed` in the input segment, `placed` in the output.
class AudioFlow {
 public:
  /// The element, and its parts that other threads use too.
  struct Context {
    GstElement* element;
    GstPad* src_pad;
    /// Whether it changes speed. Otherwise it keeps length, timestamps and segments.
    bool retimes;
    FlowHooks& hooks;
    InstantRateInbox& rate_changes;
    ChangeSchedule& schedule;
    Sinks& sinks;
    PausedSeek& paused_seek;
  };

  explicit AudioFlow(const Context& context);

  void start(const Timeline& timeline);
  void stop();
  void flush(bool resets_time);
  /// Call it before each buffer or serialized event.
  void expect_flow() { outlet_.expect_flow(); }

  void set_format(const GstAudioInfo& info);
  bool set_segment(Owned<GstEvent> event);
  GstFlowReturn take_buffer(Owned<GstBuffer> buffer);
  bool pass_gap(Owned<GstEvent> event);
  /// Sends a serialized event once the audio before it has come out.
  bool pass_in_place(Owned<GstEvent> event);
  /// Sends all audio that is left.
  void drain();
  void end_stream();

  [[nodiscard]] const Playhead& playhead() const { return playhead_; }
  /// The times of an input frame of the current run, numbered as Processor::reset_at() numbers it.
  [[nodiscard]] GstClockTime timestamp_of(std::int64_t frame) const;
  [[nodiscard]] GstClockTime stream_time_of(std::int64_t frame) const;

  // For any thread.
  [[nodiscard]] GstClockTime latency() const { return latency_; }
  /// At the end of the last buffer, or negative before the first.
  [[nodiscard]] Nanoseconds position() const { return outlet_.position(); }

 private:
  using State = InputCursor::State;

  // Segments.
  bool begin_segment();
  void renew_segment(Nanoseconds placed);
  void correct_segment(const Renderer::Span& span);

  // Audio.
  void play_reverse_piece();
  void play(GstBuffer* buffer);
  void start_audio(Nanoseconds elapsed);
  void send_delay(Nanoseconds elapsed);
  void run_processor();
  [[nodiscard]] std::int64_t frames_until_next_change();
  void push_output();
  void join_on_to_output();

  // Changes.
  void follow_controllers(Nanoseconds elapsed);
  void follow_settings_at_rest(Nanoseconds elapsed);
  [[nodiscard]] bool changes_rate_at_rest() const;
  void follow_rate_change_at_rest();
  void follow_changes_while_running();
  [[nodiscard]] bool may_end_run() const;
  void change_rate_while_running(const InstantRate& change);
  void change_pace(Nanoseconds elapsed);
  bool adjust_while_running();
  void restart_run(Nanoseconds placed, bool may_shift);
  void pin_to_source();
  void check_live_source();
  void report_latency(bool may_fall);

  const Context context_;
  /// As the schedule and the settings want it. The playhead has the one in use.
  Pace pace_;
  Playhead playhead_;
  /// The playhead and the cursor's time as the segment found them, for sending an empty segment again.
  std::pair<Playhead, Nanoseconds> before_segment_;
  InputCursor cursor_;
  ReversePiece reverse_piece_;
  ProcessorChain chain_;
  /// From the caps on.
  std::optional<Renderer> renderer_;
  Outlet outlet_;
  SegmentUpkeep upkeep_;
  std::atomic<GstClockTime> latency_ = 0;
};

}  // namespace tsm::gst
