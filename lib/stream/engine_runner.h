#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "stream/block_stream.h"
#include "stream/engine.h"

namespace tsm {

/// Streams audio through one engine along a frame map: the buffering, the start and the end. The engine is
/// left idle, and the input passes as it is, for as long as the map is the identity.
class EngineRunner final : public BlockStream {
 public:
  /// `map` outlives the runner, and never passes `max_tempo`. There is room for `most_planning_frames`:
  /// see follow().
  EngineRunner(int channels, std::unique_ptr<Engine> engine, FrameMap& map, double max_tempo,
               int most_planning_frames = 0);

  [[nodiscard]] const Engine& engine() const noexcept { return *engine_; }
  Engine& engine() noexcept { return *engine_; }
  [[nodiscard]] const FrameMap& map() const noexcept { return *map_; }
  [[nodiscard]] const SampleQueue& input() const noexcept { return input_; }
  /// In output frames, if the tempo is never below `slowest`.
  [[nodiscard]] std::size_t latency(double slowest) const noexcept;

  /// Changes to a map that agrees with the current one up to the last frame written. Its owner may take
  /// `planning_frames` of input to decide on a tempo.
  void follow(FrameMap& map, int planning_frames) noexcept;

  void reset() noexcept;
  void finish(std::int64_t output_length) noexcept { finish_at(output_length); }

  /// The map is final before the input frame `settled`. The engine starts at `start_by` at the latest.
  std::size_t read(std::span<float> samples, std::int64_t settled = unlimited,
                   std::int64_t start_by = unlimited) noexcept;

  /// How many more frames must be written before read() can give `output_frames`, if the map stays as it is.
  [[nodiscard]] std::size_t input_missing(std::size_t output_frames,
                                          std::int64_t start_by = unlimited) const noexcept;
  /// Lets write() take that many frames, even past its usual look-ahead. Returns how many of them fit.
  std::size_t make_room(std::size_t frames) noexcept;

 private:
  [[nodiscard]] std::size_t input_room() const noexcept override;
  void take_input(std::span<const float> samples) noexcept override;
  [[nodiscard]] std::int64_t ready_end() const noexcept override;
  bool make_block() noexcept override;
  void give_output(std::span<float> samples, std::int64_t position) noexcept override;

  [[nodiscard]] std::int64_t horizon_at(std::int64_t block_begin) const noexcept;
  void reflect(std::int64_t begin, std::int64_t end, std::int64_t edge, std::int64_t limit) noexcept;
  void start_engine(const Source& source) noexcept;
  void forget_the_past() noexcept;

  int planning_frames_ = 0;
  std::unique_ptr<Engine> engine_;
  Reach reach_;
  FrameMap* map_;
  SampleQueue input_;
  Rows<float> block_;  // the output from block_begin_ to block_end_
  std::int64_t block_begin_ = 0;
  std::int64_t block_end_ = 0;
  std::int64_t room_until_ = 0;
  bool engine_running_ = false;
  // Both hold for the read() under way.
  std::int64_t settled_ = 0;
  std::int64_t idle_until_ = 0;
};

}  // namespace tsm
