#pragma once

#include "timeline/instant_rate.h"
#include "timeline/segment.h"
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

/// Places audio by a timeline, the segment's rate and an instant rate together. The output always runs
/// forward.
class Playhead final : public Placement {
 public:
  explicit Playhead(Pace pace = {}) : pace_(std::move(pace)) { flush(true); }

  /// The segment before it played up to `reached`. For `seek_target`, see Timeline::output_segment().
  void start_segment(const GstSegment& segment, InputTime reached,
                     GstClockTime seek_target = GST_CLOCK_TIME_NONE);
  /// See InputSegment::move_end().
  bool move_end(const GstSegment& segment);
  /// A flush ends the segment. Unless it resets running time, the sinks keep their instant rate.
  void flush(bool resets_time);

  void change_pace(const Pace& pace, InputTime from);
  /// Moves the audio to where the sinks now show the video.
  void change_instant_rate(const InstantRate& rate, InputTime from);
  /// Records where the audio has really got to.
  void pin(InputTime input, OutputTime output);

  [[nodiscard]] const InputSegment& input() const override { return input_; }
  [[nodiscard]] const Timeline& timeline() const { return pace_.timeline; }
  [[nodiscard]] const InstantRate& instant_rate() const { return instant_; }
  [[nodiscard]] Speed speed() const { return {timeline().tempo(), rate_}; }
  /// The timeline's map as the audio passes through it, which in reverse play is mirrored.
  [[nodiscard]] TimeMap playback_map() const;
  [[nodiscard]] bool mirrors_map() const { return timeline().map() != nullptr && stream_time_falls(); }
  [[nodiscard]] Nanoseconds playback_map_time(InputTime time) const;

  [[nodiscard]] OutputTime place(InputTime time) const override;
  /// Where an insert of the time map begins, if there is one within `tolerance` of `time`.
  [[nodiscard]] std::optional<OutputTime> insert_at(InputTime time, Nanoseconds tolerance) const;
  [[nodiscard]] InputTime source_of(OutputTime time) const override;
  [[nodiscard]] GstClockTime timestamp(OutputTime time) const override;
  [[nodiscard]] Nanoseconds running_time(OutputTime time) const;
  [[nodiscard]] OutputTime time_at_running_time(Nanoseconds running_time) const;

  /// The output segment from `time` on, as it plays.
  [[nodiscard]] GstSegment segment_from(OutputTime time) const;
  /// What to send so that a sink, once it has applied the instant rate, plays `segment`.
  [[nodiscard]] GstSegment for_sinks(GstSegment segment) const;

 private:
  /// The part of the segment's and the instant rate that the element applies.
  [[nodiscard]] double applied_rate() const;
  [[nodiscard]] Nanoseconds on_timeline(InputTime time) const;
  [[nodiscard]] bool stream_time_falls() const {
    return input_.runs_backward() != (input_.get().applied_rate < 0);
  }
  void set_input(const GstSegment& segment, GstClockTime seek_target);

  Pace pace_;
  InstantRate instant_;
  InputSegment input_;
  double output_rate_ = 1;
  Ratio rate_;
  Nanoseconds first_timestamp_ = 0;
  Nanoseconds first_running_time_ = 0;
  OutputTime first_place_;
  // One point that is known on both sides. Others follow from it and the timeline, so nothing drifts.
  InputTime pinned_input_;
  OutputTime pinned_output_;
};

}  // namespace tsm::gst
