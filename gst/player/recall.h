#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>

#include "glue/handles.h"
#include "timeline/times.h"

namespace tsm::gst {

/// Drops audio just before a sink, after the element has decided to make it again at another speed. Times
/// are running times.
class Recall {
 public:
  /// How far audio has gone into the sink. Nothing until a buffer or a flush has shown that.
  [[nodiscard]] std::optional<Nanoseconds> passed_until() const;
  /// Drops the audio that is on its way and starts at `earliest` or later, up to the next end_event().
  /// Returns where the audio that passes ends, or nothing if none is left before `sent_until`.
  std::optional<Nanoseconds> start(Nanoseconds earliest, Nanoseconds sent_until);
  static Owned<GstEvent> end_event();
  /// While audio is being dropped, a queue thinks that it has room for as much again. Audio up to
  /// `running_time` waits here if it would overfill that queue, which would delay the next change.
  void wait_for_room(Nanoseconds running_time);

  // For the probe on the pad before the sink. Both return whether the data passes; a buffer may be shortened.
  bool filter(GstPad* pad, GstBuffer*& buffer);
  bool filter(GstEvent* event);

 private:
  struct Span {
    Nanoseconds from;
    Nanoseconds until;
  };

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<Nanoseconds> passed_until_;
  std::deque<Span> recalled_;
  /// Set from the first dropped buffer to the first new one, which shows a queue that its time has gone back.
  std::optional<Nanoseconds> dropped_until_;
};

}  // namespace tsm::gst
