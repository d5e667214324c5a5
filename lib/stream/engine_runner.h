#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>

#include "stream/engine.h"

namespace tsm {

/// Streams sound through one engine along a frame map: the buffering, the start and the end. The engine is
/// left idle, and the input passes as it is, for as long as the map is the identity.
class EngineRunner {
 public:
  static constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();

  /// `map` outlives the runner, and never passes `max_tempo`. Its owner may take up to `planning_frames` of
  /// input to decide on a tempo, and may look as far back in input().
  EngineRunner(int channels, std::unique_ptr<Engine> engine, FrameMap& map, double max_tempo,
               int planning_frames = 0);

  [[nodiscard]] const Engine& engine() const noexcept { return *engine_; }
  [[nodiscard]] const SampleQueue& input() const noexcept { return input_; }
  [[nodiscard]] std::int64_t written() const noexcept { return written_; }
  [[nodiscard]] std::int64_t delivered() const noexcept { return delivered_; }
  [[nodiscard]] bool finished() const noexcept { return output_length_.has_value(); }
  /// In output frames, if the tempo is never below `slowest`.
  [[nodiscard]] std::size_t latency(double slowest) const noexcept;

  void reset() noexcept;
  /// How many frames write() will take.
  [[nodiscard]] std::size_t room() const noexcept;
  std::size_t write(std::span<const float> samples) noexcept;
  void finish(std::int64_t output_length) noexcept { output_length_ = output_length; }

  /// The map is final before the input frame `settled`. The engine starts at `start_by` at the latest.
  std::size_t read(std::span<float> samples, std::int64_t settled = unlimited,
                   std::int64_t start_by = unlimited) noexcept;

 private:
  [[nodiscard]] std::int64_t horizon() const noexcept;
  void pass_through(std::span<float> samples, std::int64_t end) noexcept;
  void deliver_block(std::span<float> samples, std::int64_t end) noexcept;
  bool render(std::int64_t settled) noexcept;
  void start_engine(const Source& source) noexcept;
  void forget_the_past() noexcept;

  int channels_;
  int planning_frames_;
  std::unique_ptr<Engine> engine_;
  Reach reach_;
  FrameMap& map_;
  SampleQueue input_;
  Rows<float> block_;  // the output from block_begin_ to block_end_
  std::int64_t written_ = 0;
  std::int64_t delivered_ = 0;
  std::int64_t block_begin_ = 0;
  std::int64_t block_end_ = 0;
  std::optional<std::int64_t> output_length_;
  bool engine_running_ = false;
};

}  // namespace tsm
