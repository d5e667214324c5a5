#pragma once

#include <deque>

#include "audio/renderer.h"
#include "timeline/playhead.h"

namespace tsm::gst {

/// What only an element that changes speed knows about its processor. Both are for the streaming thread.
class RetimingHooks {
 public:
  virtual ~RetimingHooks() = default;
  /// See Pace.
  [[nodiscard]] virtual double output_rate() const { return 1; }
  [[nodiscard]] virtual double pause_tempo() const { return 1; }
  /// The input frame behind an output frame, both since the last reset, if the audio decides the speed.
  [[nodiscard]] virtual std::optional<double> source_frame(const Processor& /*processor*/,
                                                           double /*output_frame*/) const {
    return std::nullopt;
  }
};

/// Starts the runs of a processor on a playhead's timeline, and keeps what is needed to end a run at output
/// that has already been sent.
class Runs {
 public:
  /// A place in the output that a restart can go back to, and the input's time there.
  struct Cut {
    OutputTime output;
    InputTime input;
  };

  Runs(const std::unique_ptr<Renderer>& renderer, const Playhead& playhead, const InputCursor& cursor,
       const RetimingHooks& hooks)
      : renderer_(renderer), playhead_(playhead), cursor_(cursor), hooks_(hooks) {}

  /// The input from `frame` on belongs at `place`, and has no output before `earliest`.
  void start(std::int64_t frame, OutputTime place, OutputTime earliest, std::int64_t leeway = 0);
  /// Ends the run at `time`, which is the end of the output or a cut, and takes up the audio that belongs
  /// there. Returns false if that input is gone, so that the new run starts later.
  bool restart_at(OutputTime time, bool may_shift);
  /// Call it when a buffer has been taken from the renderer.
  void note_cut();
  /// Keeps what a restart needs to make the output from `time` on again, and to go back `replay` from there.
  void keep_from(OutputTime time, Nanoseconds replay);

  /// The input's time at the end of the output, if the audio decides the speed.
  [[nodiscard]] std::optional<InputTime> measured_source() const;
  /// How far the output may lie from its place, for the sake of a splice.
  [[nodiscard]] Nanoseconds leeway() const { return leeway_; }
  /// In real time, a run must be worth its start before the next takes over, or the sink would starve.
  [[nodiscard]] bool may_end() const;
  /// In real time only, and once the run may end.
  [[nodiscard]] std::optional<Cut> first_cut() const;
  [[nodiscard]] Cut cut_near(OutputTime time) const;

 private:
  const std::unique_ptr<Renderer>& renderer_;
  const Playhead& playhead_;
  const InputCursor& cursor_;
  const RetimingHooks& hooks_;
  Nanoseconds leeway_ = 0;
  /// The ends of the buffers that may not have reached the sink.
  std::deque<Cut> cuts_;
};

}  // namespace tsm::gst
