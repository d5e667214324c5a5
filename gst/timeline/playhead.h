#pragma once

#include <gst/gst.h>

#include <optional>

#include "timeline/timeline.h"

namespace tsm::gst {

/// How an element that changes speed is set.
struct Pace {
  Timeline timeline;
  /// The rate of outgoing segments, from the next one on. The element makes up the rest of the rate.
  double output_rate = 1;
};

struct Speed {
  /// The timeline's, which applies after the last key point of its map.
  Ratio tempo;
  /// From segments and instant rate changes. It multiplies the map too.
  Ratio rate;

  [[nodiscard]] Ratio total() const { return tempo * rate; }
};

/// What the pipeline tells its sinks at an instant rate change: from `running_time` on, which upstream
/// knows as `upstream_time`, they play `multiplier` times as fast.
struct InstantRate {
  double multiplier = 1;
  Nanoseconds running_time = 0;
  Nanoseconds upstream_time = 0;
  /// The trick modes that replace the segment's, if the seek's are known.
  std::optional<GstSegmentFlags> trick_modes = std::nullopt;

  friend bool operator==(const InstantRate&, const InstantRate&) = default;
};

/// Says where audio of the input segment belongs in the output.
///
/// Both sides are measured from the point where the segment starts to play, in the direction of play:
/// `elapsed` in the input's timestamps, `placed` in the output's.
class Playhead {
 public:
  /// Without a pace, times and segments pass unchanged and rates are left to the sink.
  explicit Playhead(const std::optional<Pace>& pace = std::nullopt);

  /// The segment before it played up to `elapsed`. For `seek_target`, see Timeline::output_segment().
  void start_segment(const GstSegment& segment, Nanoseconds elapsed,
                     GstClockTime seek_target = GST_CLOCK_TIME_NONE);
  /// Takes a segment that differs from the current one only in where it ends, and no other.
  bool update_segment(const GstSegment& segment);
  /// A flush ends the segment. Unless it resets running time, the sinks keep their instant rate.
  void flush(bool resets_time);

  void change_pace(const Pace& pace, Nanoseconds elapsed);
  /// Moves the audio to where the sinks now show the video.
  void change_instant_rate(const InstantRate& rate, Nanoseconds elapsed);
  /// Records where the audio has really got to.
  void pin(Nanoseconds elapsed, Nanoseconds placed);

  [[nodiscard]] const Timeline& timeline() const { return pace_.timeline; }
  [[nodiscard]] bool input_runs_backward() const { return backward_; }
  [[nodiscard]] bool output_runs_backward() const { return backward_ && !retimes_; }
  [[nodiscard]] const InstantRate& instant_rate() const { return instant_; }
  /// The part of the segment's and the instant rate that the element applies.
  [[nodiscard]] double applied_rate() const;
  [[nodiscard]] Speed speed() const { return {timeline().tempo(), rate_}; }
  /// The timeline's map as the audio passes through it, which in reverse play is mirrored.
  [[nodiscard]] TimeMap playback_map() const;
  [[nodiscard]] bool mirrors_map() const { return timeline().map() != nullptr && stream_time_falls(); }
  [[nodiscard]] Nanoseconds playback_map_time(Nanoseconds elapsed) const;

  /// Of the end of a buffer or gap that plays first.
  [[nodiscard]] Nanoseconds elapsed_at(GstClockTime timestamp, Nanoseconds duration) const;
  [[nodiscard]] std::optional<Nanoseconds> length() const;
  /// On the input's timeline.
  [[nodiscard]] Nanoseconds stream_time(Nanoseconds elapsed) const;
  /// The running time that the input segment gives, and back.
  [[nodiscard]] Nanoseconds input_running_time(Nanoseconds elapsed) const;
  [[nodiscard]] Nanoseconds elapsed_at_input_running_time(Nanoseconds running_time) const;

  [[nodiscard]] Nanoseconds place(Nanoseconds elapsed) const;
  /// Where an insert of the time map begins, if there is one within `tolerance` of `elapsed`.
  [[nodiscard]] std::optional<Nanoseconds> insert_at(Nanoseconds elapsed, Nanoseconds tolerance) const;
  [[nodiscard]] Nanoseconds source_of(Nanoseconds placed) const;
  [[nodiscard]] GstClockTime timestamp(Nanoseconds placed) const;
  [[nodiscard]] Nanoseconds running_time(Nanoseconds placed) const;
  [[nodiscard]] Nanoseconds placed_at_running_time(Nanoseconds running_time) const;

  /// The output segment from `placed` on, as it plays.
  [[nodiscard]] GstSegment segment_from(Nanoseconds placed) const;
  /// What to send so that a sink, once it has applied the instant rate, plays `segment`.
  [[nodiscard]] GstSegment for_sinks(GstSegment segment) const;

 private:
  [[nodiscard]] Nanoseconds input_timestamp(Nanoseconds elapsed) const;
  [[nodiscard]] Nanoseconds on_timeline(Nanoseconds elapsed) const;
  [[nodiscard]] bool stream_time_falls() const { return backward_ != (input_.applied_rate < 0); }
  void set_input(const GstSegment& segment, GstClockTime seek_target);
  void update_rate();

  bool retimes_;
  Pace pace_;
  InstantRate instant_;
  GstSegment input_{};
  bool backward_ = false;
  double output_rate_ = 1;
  Ratio rate_;
  Nanoseconds first_timestamp_ = 0;
  Nanoseconds first_running_time_ = 0;
  Nanoseconds first_place_ = 0;
  // One point that is known on both sides. Others follow from it and the timeline, so nothing drifts.
  Nanoseconds pinned_elapsed_ = 0;
  Nanoseconds pinned_place_ = 0;
};

}  // namespace tsm::gst
