#pragma once

#include "audio/input_cursor.h"
#include "audio/mapped_audio.h"
#include "audio/processor_slot.h"
#include "audio/side_data.h"

namespace tsm::gst {

/// Gives a Pump's frames their times, and keeps events and metas in step with them. It sends nothing and
/// decides nothing.
class Renderer {
 public:
  /// Output that is ready.
  struct Span {
    std::int64_t frames;
    OutputTime begin;
    OutputTime end;
  };

  Renderer(const GstAudioInfo& audio_info, ProcessorHooks& hooks, const Placement& placement,
           InputCursor& cursor);

  /// Begins a span of unbroken audio. For `real_time`, see Pump::clear().
  void start_audio(bool real_time);
  /// Starts the processor at an input frame, which is `stream_frame` of the stream. Its output goes to
  /// `place`; for the rest, see Pump::start_run().
  void start_run(std::int64_t frame, std::int64_t stream_frame, OutputTime place, std::int64_t skipped = 0,
                 std::int64_t leeway = 0);
  /// See Pump::abandon_run().
  void abandon_run(OutputTime end);

  void note_buffer(GstBuffer* buffer, std::int64_t clipped, std::int64_t frames);
  void hold(Owned<GstEvent> event) { events_.hold(pump.received(), std::move(event)); }
  void forget_input_before(InputTime time);

  /// A span ends where an event is due, which take_due_event() then gives.
  [[nodiscard]] std::optional<Span> next_span() const;
  Owned<GstBuffer> take(const Span& span);
  Owned<GstEvent> take_due_event() { return frames_until_event() == 0 ? events_.take_next() : nullptr; }
  Owned<GstEvent> take_any_event() { return events_.take_next(); }

  /// Convert between times and the frames of this run's output.
  [[nodiscard]] OutputTime time_of(std::int64_t frame) const { return run_place_ + clock.duration_of(frame); }
  [[nodiscard]] std::int64_t frame_at(OutputTime time) const { return clock.frames_in(time - run_place_); }
  [[nodiscard]] OutputTime output_end() const { return time_of(pump.taken()); }
  /// Of an input frame of this run, numbered as Processor::reset_at() numbers it, at speed 1.
  [[nodiscard]] OutputTime place_of(std::int64_t stream_frame) const {
    return time_of(std::max<std::int64_t>(stream_frame - run_stream_frame_, 0));
  }
  [[nodiscard]] std::int64_t source_frame_at(OutputTime time) const {
    return cursor_.frame_at(placement_.source_of(time));
  }

  const GstAudioInfo info;
  const SampleClock clock;
  ProcessorSlot slot;
  Pump pump;

 private:
  [[nodiscard]] std::int64_t frames_until_event() const;

  const Placement& placement_;
  InputCursor& cursor_;
  HeldEvents events_;
  BufferMarks marks_;
  OutputTime run_place_;
  std::int64_t run_stream_frame_ = 0;
};

}  // namespace tsm::gst
