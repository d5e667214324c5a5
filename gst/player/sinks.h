#pragma once

#include "glue/graph.h"
#include "timeline/times.h"

namespace tsm::gst {

/// What an element knows of the sinks that it feeds, from reading the pipeline. For the streaming thread.
class Sinks {
 public:
  Sinks() = default;
  explicit Sinks(GstPad* src_pad);

  [[nodiscard]] const Pads& pads() const { return pads_; }
  /// Raw audio goes to a sink that plays by the clock, so someone waits to hear each change.
  [[nodiscard]] bool play_in_real_time() const { return keep_time_ && !encodes_; }
  [[nodiscard]] bool lie_behind_encoder() const { return encodes_; }
  /// There is one sink, and nothing on the way splits the stream, mixes it or moves its running time.
  [[nodiscard]] bool form_one_line() const { return is_one_line_ && pads_.size() == 1; }
  [[nodiscard]] bool allow_recall() const { return form_one_line() && play_in_real_time(); }

 private:
  /// The source pads that lead straight into them.
  Pads pads_;
  bool keep_time_ = false;
  bool encodes_ = false;
  bool is_one_line_ = true;
};

/// Warns, once for each time that the tempo leaves 1, if the source is live and is about to fall behind the
/// sinks, or to get further ahead of them than the pipeline can hold.
class LiveWatch {
 public:
  /// Before data is sent at `running_time`.
  void check(GstPad* src_pad, const Sinks& sinks, Nanoseconds running_time, double tempo);

 private:
  Nanoseconds next_check_ = 0;
};

/// The running time that the element's pipeline has reached.
Nanoseconds running_time_around(GstElement* element);

}  // namespace tsm::gst
