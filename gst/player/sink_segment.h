#pragma once

#include <memory>
#include <mutex>

#include "glue/events.h"
#include "timeline/instant_rate.h"

namespace tsm::gst {

/// Marks the segments of audio that an element of this plugin has stretched.
inline constexpr const char* stretched_mark = "tsm-stretched";

/// An instant rate change, and the sequence number of the seek that asked for it.
struct RateChange {
  InstantRate rate;
  guint32 seqnum;
};

/// A probe on the pad of one GstBaseSink, which keeps that sink's segment right through instant rate changes.
///
/// A sink whose audio an element stretches is held at rate 1. Any other follows the change, and has two
/// faults corrected: see docs/internals/plugin.md. The probe owns this object.
class SinkSegment {
 public:
  /// Starts to watch the sink, or takes over from an earlier watch that is still finishing.
  static std::shared_ptr<SinkSegment> watch(GstPad* sink_pad);
  explicit SinkSegment(GstPad* sink_pad) : pad_(sink_pad) {}
  /// The probe goes at once, or for a held sink when the last stretched audio has reached it.
  void release();

  /// Applies from the next segment, since queued audio is of the old kind, unless it is `at_once`.
  void set_held(bool held, bool at_once);
  /// For a change that the sink may have missed, or have taken while nobody watched.
  void catch_up(const RateChange& change);

  [[nodiscard]] bool is_held() const;
  /// Whether a change would make the sink report a wrong position until its next buffer.
  [[nodiscard]] bool loses_position() const;
  /// The change that the sink is under, read from its segment if need be. Nothing if it has no segment.
  [[nodiscard]] std::optional<InstantRate> change_in_force() const;

 private:
  GstPadProbeReturn on_probe(GstPadProbeInfo* info);
  bool on_segment(GstEvent* event);
  void take(const RateChange& change, bool may_have_resampled);
  void tell_sink();
  void restore();
  void detach_if_done();

  GstPad* const pad_;
  mutable std::mutex mutex_;
  gulong probe_ = 0;
  bool is_released_ = false;
  bool is_held_ = false;
  bool is_to_be_held_ = false;
  std::optional<RateChange> change_;
  /// The segment as it arrived, and whether the sink's differs from what it should make of that.
  Owned<GstEvent> segment_;
  bool segment_is_lost_ = false;
  bool needs_resync_ = false;
};

}  // namespace tsm::gst
