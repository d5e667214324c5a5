#pragma once

#include "audio/outlet.h"
#include "player/player_link.h"
#include "timeline/playhead.h"

namespace tsm::gst {

/// Sends the segments of a retimed stream, and knows whether the last one still tells the truth. Sinks work
/// out the position from it, and cut the audio at its stop.
class OutputSegment {
 public:
  OutputSegment(GstElement* element, const Playhead& playhead, Outlet& outlet, PlayerLink& player)
      : element_(element), playhead_(playhead), outlet_(outlet), player_(player) {}

  bool begin();
  /// Carries on from `time`, with position and stop brought up to date.
  bool renew(OutputTime time) { return send(playhead_.segment_from(time), false); }
  /// An open-ended segment has no stop, where it can do without.
  bool move_end(bool open_ended);

  void note_drift() { state_ = std::max(state_, State::outdated); }
  void note_new_tempo(OutputTime time);
  /// Sends what is due before output from `begin` to `end`. With `follows_source`, the audio decides the
  /// speed.
  void correct(OutputTime begin, OutputTime end, bool follows_source);

 private:
  enum class State {
    accurate,
    /// The segment may not say where the output ends.
    outdated,
    /// The tempo has changed a moment ago. What is costly downstream waits until it rests.
    settling,
  };

  bool send(GstSegment segment, bool open_ended);

  GstElement* element_;
  const Playhead& playhead_;
  Outlet& outlet_;
  PlayerLink& player_;
  State state_ = State::accurate;
  OutputTime settles_at_;
};

/// Whether a GstController drives the element's speed.
bool tempo_is_controlled(GstElement* element);

}  // namespace tsm::gst
