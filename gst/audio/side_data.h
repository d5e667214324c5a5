#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "audio/sample_clock.h"
#include "glue/handles.h"

// What travels with the audio and must come out where the audio does. Frames are those of the input, in the
// order of play.
namespace tsm::gst {

/// Serialized events that wait for the audio before them.
class HeldEvents {
 public:
  void hold(std::int64_t frame, Owned<GstEvent> event) { events_.push_back({frame, std::move(event)}); }
  [[nodiscard]] std::optional<std::int64_t> next_frame() const;
  /// Null if there is none.
  Owned<GstEvent> take_next();

 private:
  struct Held {
    std::int64_t frame;
    Owned<GstEvent> event;
  };
  std::deque<Held> events_;
};

/// The GAP flags and the metas of incoming buffers.
class BufferMarks {
 public:
  /// The buffer's first frame in the order of play is `first`, which is its last one if it plays `backward`.
  void note(GstBuffer* buffer, std::int64_t first, std::int64_t frames, bool backward);
  void forget_before(std::int64_t frame);
  void clear() { marks_.clear(); }
  [[nodiscard]] bool is_empty() const { return marks_.empty(); }

  /// Marks a buffer made from the frames `first` to `last`, and turned round if `backward`.
  void apply(GstBuffer* buffer, std::int64_t first, std::int64_t last, bool backward, SampleClock clock);

 private:
  struct Mark {
    std::int64_t first;
    std::int64_t last;
    bool backward;
    bool is_gap;
    /// Has no memory, so that the original can go back to its pool.
    Owned<GstBuffer> metas;
    bool metas_are_passed_on = false;
  };
  std::deque<Mark> marks_;
};

}  // namespace tsm::gst
