#pragma once

#include "audio/renderer.h"
#include "player/pace_link.h"
#include "timeline/playhead.h"

namespace tsm::gst {

/// The audio's side of a pause tempo: publishes the pace for retime, and counts the time saved.
class PauseLead {
 public:
  PauseLead(GstPad* src_pad, const std::unique_ptr<Renderer>& renderer, const Playhead& playhead,
            const InputCursor& cursor)
      : src_pad_(src_pad), renderer_(renderer), playhead_(playhead), cursor_(cursor) {}

  void start();
  void stop() { link_.leave(); }
  void set_stream(GstEvent* stream_start) {
    link_.join(Whereabouts::of(GST_PAD_PARENT(src_pad_), stream_start));
  }
  void end_stream() { link_.set_ended(true); }
  void flush();

  // For any thread.
  /// Only an element whose processor is a Stretcher may set it.
  void set_skipping(bool skips);
  /// Whether pauses have been skipped since the last flush, or may be.
  [[nodiscard]] bool is_uneven() const { return link_.is_uneven(); }
  [[nodiscard]] Nanoseconds time_saved() const { return time_saved_; }

  void begin_run();
  /// Publishes what the processor has decided, which includes the next `frames` of its output.
  void publish(std::int64_t frames = 0);
  /// For where there is no audio.
  void publish_point(InputTime input, OutputTime output);
  /// Whether the processor must leave pauses as they are for now. publish() adjusts it when this changes.
  [[nodiscard]] bool keeps_pauses() const { return keeps_pauses_; }

 private:
  [[nodiscard]] Polyline::Point point_at(InputTime input, OutputTime output) const;
  void count(double saved_frames);
  void warn_of_video_left_behind() const;

  GstPad* const src_pad_;
  const std::unique_ptr<Renderer>& renderer_;
  const Playhead& playhead_;
  const InputCursor& cursor_;
  PaceLeader link_;
  std::atomic<bool> skips_ = false;
  std::atomic<Nanoseconds> time_saved_ = 0;
  bool keeps_pauses_ = false;
  bool has_looked_for_video_ = false;
  /// The input's running time up to which time saved is counted. A restart plays some of it again.
  Nanoseconds counted_until_ = 0;

  // Of the run.
  std::optional<double> next_frame_;
  Nanoseconds counted_ = 0;
};

}  // namespace tsm::gst
