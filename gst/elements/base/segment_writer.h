#pragma once

#include <gst/gst.h>

#include "elements/base/handles.h"
#include "elements/timeline/playhead.h"

namespace tsm::gst {

/// Sends the output's segments, and remembers what downstream has been told.
class SegmentWriter {
 public:
  explicit SegmentWriter(GstPad* src_pad) : src_pad_(src_pad) { forget(); }

  void forget();
  /// Later segments stand in for this incoming one.
  void set_original(Owned<GstEvent> event) { original_ = std::move(event); }
  [[nodiscard]] GstEvent* original() const { return original_.get(); }

  /// Starts a segment at `placed`. An open-ended one has no stop, where it can do without.
  bool send(const Playhead& playhead, Nanoseconds placed, bool open_ended);
  /// The same segment with its end brought up to date.
  bool send_new_end(const Playhead& playhead, bool open_ended);

  [[nodiscard]] bool ends_before(GstClockTime timestamp) const;
  /// What a sink reports as its position when it plays `timestamp`.
  [[nodiscard]] Nanoseconds position_at(GstClockTime timestamp) const;

 private:
  bool push(const Playhead& playhead, bool open_ended);

  GstPad* src_pad_;
  Owned<GstEvent> original_;
  GstSegment sent_{};
};

}  // namespace tsm::gst
