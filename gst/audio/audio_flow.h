#pragma once

#include <atomic>
#include <limits>

#include "audio/outlet.h"
#include "audio/renderer.h"
#include "audio/reverse_piece.h"

namespace tsm::gst {

/// The streaming thread's loop from incoming buffers through the processor to outgoing ones. A subclass
/// says where the audio belongs, and sends the segments.
class AudioFlow {
 public:
  /// For `clips`, see InputCursor.
  AudioFlow(GstElement* element, GstPad* src_pad, ProcessorHooks& hooks, const Placement& placement,
            bool clips);
  virtual ~AudioFlow() = default;

  void stop();
  virtual void flush(bool resets_time);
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
  virtual void end_stream();

  // For any thread.
  [[nodiscard]] GstClockTime latency() const { return latency_; }
  /// At the end of the last buffer, or negative before the first.
  [[nodiscard]] Nanoseconds position() const { return outlet_.position(); }

 protected:
  /// Takes a segment that only moves the end of the current one, and no other.
  virtual bool move_segment_end(const GstSegment& segment) = 0;
  /// The segment before it played up to `reached`.
  virtual bool begin_segment(const GstSegment& segment, InputTime reached) = 0;
  virtual bool send_gap(Owned<GstEvent> event, InputTime begin, InputTime end) = 0;
  /// Starts the first run of a span of unbroken audio.
  virtual void start_audio(InputTime time) = 0;
  /// Acts on new settings. `time` is where the next input lies.
  virtual void follow_changes(InputTime time) = 0;
  /// After input was taken: lets go of the older input that no restart can need.
  virtual void after_input() = 0;
  /// How many frames may be written before follow_changes() has work.
  virtual std::int64_t frames_until_change() { return std::numeric_limits<std::int64_t>::max(); }
  virtual void send_span(const Renderer::Span& span);
  virtual void after_drain() {}

  void follow_controllers(InputTime time);
  /// Sets the processor up without any audio, so that its latency and its errors are known.
  void prepare();
  void push_output();
  /// A restart fades from the audio that would have followed, and at speed 1 the processor may hold none.
  [[nodiscard]] bool has_audio_in_hand() const {
    return renderer_->pump.has_input() || renderer_->pump.waiting() > 0;
  }
  /// The processor's latency as running time.
  [[nodiscard]] virtual Nanoseconds latency_for(Nanoseconds held_back) const { return held_back; }
  void report_latency();

  GstElement* const element_;
  GstPad* const src_pad_;
  ProcessorHooks& hooks_;
  InputCursor cursor_;
  /// From the caps on.
  std::unique_ptr<Renderer> renderer_;
  Outlet outlet_;

 private:
  void play_reverse_piece();
  void play(GstBuffer* buffer);
  void run_processor();
  void check_for_clipping();

  const Placement& placement_;
  ReversePiece reverse_piece_;
  std::atomic<GstClockTime> latency_ = 0;
};

}  // namespace tsm::gst
