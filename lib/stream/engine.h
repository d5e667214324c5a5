#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "core/aligned.h"
#include "core/sample_queue.h"
#include "time_map/frame_map.h"
#include "tsm/processor.h"
#include "tsm/stretch_settings.h"

namespace tsm {

/// How far an engine looks, in frames. To make output from frame t on, it may read the input from
/// input_at(t) - input_behind up to input_at(t + output_ahead) + input_ahead, and ask the map about that
/// span. Its latency is therefore output_ahead + input_ahead / tempo.
struct Reach {
  int input_behind = 0;
  int input_ahead = 0;
  /// Also the most frames that one render() makes.
  int output_ahead = 0;
  /// The input is continued past both ends by its point reflection, which keeps level and slope. Silence
  /// there would make a filter ring, and leave a step between two gapless tracks.
  bool reflects_ends = false;
};

/// What an engine works from. The input begins with the oldest frame in reach, and is silent before frame 0
/// and after its end, unless the Reach says otherwise.
struct Source {
  const SampleQueue& input;
  const FrameMap& map;
  /// The first input frame out of reach. The queue may hold more, but how much depends on the caller's
  /// blocks.
  std::int64_t horizon = 0;
  /// The length of the input, once its end is within reach.
  std::optional<std::int64_t> length;
  /// The length of the output, from the same moment on.
  std::optional<std::int64_t> output_length = std::nullopt;
};

/// One way of stretching. Buffering, exact length and tempo changes are EngineRunner's job.
class Engine {
 public:
  Engine() = default;
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  /// The same for the engine's whole life.
  [[nodiscard]] virtual Reach reach() const noexcept = 0;

  /// Drops all state. The first render() is at `position`, and the output before it was the input itself:
  /// the engine carries on from there at full level and without a step.
  virtual void start(const Source& source, std::int64_t position) noexcept = 0;

  /// Writes the output from `position` on to the start of each channel's row, and returns how many frames:
  /// at least one. Each call starts where the last one ended.
  virtual int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept = 0;

  [[nodiscard]] virtual bool follows(Ratio /*tempo*/) const noexcept { return true; }

  /// Gives all channels the same processing from now on. Most engines never do anything else.
  virtual void link_channels() noexcept {}
};

}  // namespace tsm
