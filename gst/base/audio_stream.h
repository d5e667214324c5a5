#pragma once

#include <gst/audio/audio.h>

#include <atomic>
#include <memory>
#include <optional>

#include "base/element.h"
#include "base/instant_rate_inbox.h"
#include "base/outlet.h"
#include "base/properties.h"
#include "base/pump.h"
#include "base/reverse_piece.h"
#include "timeline/playhead.h"
#include "tsm/processor.h"

namespace tsm::gst {

/// The life of a stream of sound that passes through a processor. Elements derive from AudioElement.
///
/// Unbroken input passes in one run of the processor, or in several if a change needs a restart. Times are
/// the playhead's: `elapsed` in the input segment, `placed` in the output.
///
/// Its parts: audio_stream.cpp takes events and queries, audio_stream_flow.cpp moves the sound, and
/// audio_stream_changes.cpp follows the settings and the speed.
class AudioStream : public Element {
 public:
  static const char* const sink_caps;
  static const char* const src_caps;

  AudioStream(GstElement* element, bool retimes);

  void start() override;
  void stop() override;
  GstFlowReturn chain(Owned<GstBuffer> buffer) final;
  bool sink_event(Owned<GstEvent> event) final;
  bool src_event(Owned<GstEvent> event) final;
  bool sink_query(GstQuery* query) final;
  bool src_query(GstQuery* query) final;

 protected:
  /// Copies new settings for the streaming thread.
  virtual Change take_settings() = 0;
  /// By the streaming thread's settings. Nothing, always, if the element keeps time.
  [[nodiscard]] virtual std::optional<Pace> pace() const = 0;
  /// By the newest settings, for any thread.
  [[nodiscard]] virtual Timeline newest_timeline() const = 0;
  virtual std::unique_ptr<Processor> build_processor(Format format, Speed speed) = 0;
  virtual bool adjust_processor(Processor& processor, Speed speed) = 0;
  virtual void on_read(Processor& processor) = 0;
  virtual void on_end_of_stream(Processor& processor) = 0;
  [[nodiscard]] virtual std::optional<double> source_frame_in(const Processor& processor,
                                                              double output_frame) const = 0;

  /// The time map to build a processor with.
  [[nodiscard]] TimeMap playback_map() const { return playhead_.playback_map(); }
  /// The times of an input frame of the current run, numbered as Processor::reset_at() numbers it.
  [[nodiscard]] GstClockTime timestamp_of(std::int64_t frame) const;
  [[nodiscard]] GstClockTime stream_time_of(std::int64_t frame) const;
  [[nodiscard]] bool tempo_is_controlled() const;

 private:
  // Controllers are read on a grid, so that the result does not depend on the size of the buffers.
  static constexpr Nanoseconds control_interval = 10 * GST_MSECOND;

  // Events and queries.
  bool set_caps(Owned<GstEvent> event);
  bool set_segment(Owned<GstEvent> event);
  bool start_segment();
  bool pass_gap(Owned<GstEvent> event);
  void flush(bool resets_time);
  bool answer_latency(GstQuery* query);

  // The flow of sound.
  void play_reverse_piece();
  void play(GstBuffer* buffer);
  void start_sound(Nanoseconds elapsed);
  void start_run(std::int64_t frame, Nanoseconds placed);
  void run_processor();
  bool read_processor();
  void push_output();
  void drain();
  [[nodiscard]] Nanoseconds duration_of(std::int64_t frames) const;
  [[nodiscard]] std::int64_t frames_in(Nanoseconds duration) const;
  [[nodiscard]] Nanoseconds elapsed_at(std::int64_t frame) const { return sound_start_ + duration_of(frame); }
  [[nodiscard]] Nanoseconds place_of(std::int64_t stream_frame) const;
  [[nodiscard]] Nanoseconds output_end() const { return run_place_ + duration_of(pump_->taken()); }

  // Changes.
  void follow_controllers(Nanoseconds elapsed);
  void follow_settings();
  void follow_changes_while_running();
  void change_pace(Nanoseconds elapsed);
  bool adjust_while_running();
  void rebuild_while_running();
  void prepare_processor();
  void restart_run(Nanoseconds placed);
  void change_rate_while_running(const InstantRate& change);
  void follow_rate_change_at_rest();
  void pin_to_source();
  void correct_segment(Nanoseconds begin, Nanoseconds end);
  void report_latency(bool may_fall);

  // The streaming thread's.
  GstAudioInfo info_{};
  std::optional<Pump> pump_;
  std::unique_ptr<Processor> processor_;
  bool processor_is_stale_ = false;
  Playhead playhead_;
  Outlet outlet_;
  /// The playhead and `reached_` as the segment found them, until the first sound or gap of that segment.
  std::optional<std::pair<Playhead, Nanoseconds>> before_segment_;
  bool has_timestamps_ = true;
  ReversePiece reverse_piece_;
  bool running_ = false;
  /// Where the input has got to, and whether sound rather than a gap or a new segment got it there.
  Nanoseconds reached_ = 0;
  bool follows_sound_ = false;
  /// The elapsed time of the pump's frame 0.
  Nanoseconds sound_start_ = 0;
  Nanoseconds run_place_ = 0;
  std::int64_t run_stream_frame_ = 0;
  std::int64_t history_frames_ = 0;
  /// The segment sent no longer says where the output ends.
  bool segment_is_outdated_ = false;
  /// Where the tempo counts as settled, unless it changes again.
  std::optional<Nanoseconds> settles_at_;

  // Shared between threads.
  const bool retimes_;
  std::atomic<GstClockTime> latency_ = 0;
  InstantRateInbox rate_changes_;
};

}  // namespace tsm::gst
