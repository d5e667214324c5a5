#pragma once

#include <gst/audio/audio.h>

#include <deque>
#include <optional>

#include "audio/input_cursor.h"
#include "audio/processor_chain.h"
#include "audio/pump.h"
#include "audio/side_data.h"
#include "timeline/playhead.h"

namespace tsm::gst {

/// Makes the output of one sound, in the places that a playhead names. It sends nothing and decides nothing.
///
/// A sound passes in one run of the processor, or in several if a change needs a restart.
class Renderer {
 public:
  /// Output that is ready, from one place to another.
  struct Span {
    std::int64_t frames;
    Nanoseconds begin;
    Nanoseconds end;
  };

  /// A place in the output that a restart can go back to, and the input's time there.
  struct Cut {
    Nanoseconds placed;
    Nanoseconds elapsed;
  };

  Renderer(const GstAudioInfo& info, ProcessorChain& chain, const Playhead& playhead,
           const InputCursor& cursor);

  /// Sets the processor up without any sound, so that its latency and its errors are known.
  void prepare();
  /// The cursor's new audio belongs at `placed`, and has no output before `earliest`.
  void start_audio(Nanoseconds placed, Nanoseconds earliest, bool real_time);
  /// Ends the run at `placed`, which is output_end() or a cut, and takes up the audio that belongs there.
  /// Returns false if that input is gone, so that the new run starts later.
  bool restart_at(Nanoseconds placed, bool may_shift);
  /// Returns false if the processor needs a restart for it.
  bool adjust(Speed speed);

  /// Input. append() returns how many of the frames it took.
  void note_buffer(GstBuffer* buffer, std::int64_t clipped, std::int64_t frames);
  std::int64_t append(const MappedAudio& sound, std::int64_t first, std::int64_t last);
  void hold(Owned<GstEvent> event) { events_.hold(pump_.received(), std::move(event)); }
  /// Keeps what a restart needs to make the output from `placed` on again, and to go back `replay` from
  /// there.
  void keep_from(Nanoseconds placed, Nanoseconds replay);

  /// Both return whether any frames moved.
  bool write(std::int64_t most_frames) { return pump_.write(chain_, most_frames); }
  bool read() { return pump_.read(chain_); }
  /// Reads on after the processor was finished.
  bool read_rest();

  /// Output. A span ends where an event is due, which take_due_event() then gives.
  [[nodiscard]] std::optional<Span> next_span() const;
  Owned<GstBuffer> take(const Span& span);
  Owned<GstEvent> take_due_event();
  Owned<GstEvent> take_any_event() { return events_.take_next(); }

  [[nodiscard]] const GstAudioInfo& info() const { return info_; }
  [[nodiscard]] SampleClock clock() const { return clock_; }
  [[nodiscard]] const Pump& pump() const { return pump_; }
  [[nodiscard]] bool has_full_buffer() const { return pump_.waiting() >= pump_.buffer_frames(); }
  [[nodiscard]] Nanoseconds output_end() const { return run_place_ + clock_.duration_of(pump_.taken()); }
  /// Of an input frame of this run, numbered as Processor::reset_at() numbers it, at speed 1.
  [[nodiscard]] Nanoseconds place_of(std::int64_t stream_frame) const;
  /// The input's time at output_end(), if the audio decides the speed.
  [[nodiscard]] std::optional<Nanoseconds> measured_source() const;
  /// How far the output may lie from its place, for the sake of a splice.
  [[nodiscard]] Nanoseconds leeway() const { return leeway_; }

  /// In real time, a run must be worth its start before the next takes over, or the sink would starve.
  [[nodiscard]] bool may_end_run() const;
  /// In real time only, and once the run may end.
  [[nodiscard]] std::optional<Cut> first_cut() const;
  [[nodiscard]] Cut cut_near(Nanoseconds placed) const;

 private:
  void start_run(std::int64_t frame, Nanoseconds placed, Nanoseconds earliest, std::int64_t leeway);
  [[nodiscard]] std::int64_t frames_until_event() const;
  [[nodiscard]] std::int64_t source_frame_at(Nanoseconds placed) const;

  GstAudioInfo info_;
  SampleClock clock_;
  ProcessorChain& chain_;
  const Playhead& playhead_;
  const InputCursor& cursor_;
  Pump pump_;
  HeldEvents events_;
  BufferMarks marks_;
  bool real_time_ = false;

  // Of the run.
  Nanoseconds run_place_ = 0;
  std::int64_t run_stream_frame_ = 0;
  Nanoseconds leeway_ = 0;
  /// The ends of the buffers that may not have reached the sink.
  std::deque<Cut> cuts_;
};

}  // namespace tsm::gst
