#pragma once

#include <cstdint>
#include <limits>
#include <span>

#include "core/sample_queue.h"

namespace tsm {

/// The write() and read() of everything that makes its output a block at a time. It counts the frames, asks
/// for a block when the last is used up, and ends the output at its exact length.
class BlockStream {
 public:
  static constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();
  /// What write() should take beyond the frames that a block needs: few enough to stay in the cache.
  static constexpr int write_ahead = 4096;

  BlockStream(const BlockStream&) = delete;
  BlockStream& operator=(const BlockStream&) = delete;
  virtual ~BlockStream() = default;

  /// The positions of the next frame to be written and of the next to be read.
  [[nodiscard]] std::int64_t written() const noexcept { return written_; }
  [[nodiscard]] std::int64_t delivered() const noexcept { return delivered_; }
  [[nodiscard]] bool finished() const noexcept { return output_end_ != unlimited; }
  /// `unlimited` until the input has ended.
  [[nodiscard]] std::int64_t output_end() const noexcept { return output_end_; }
  /// How many frames write() will take.
  [[nodiscard]] std::size_t room() const noexcept { return finished() ? 0 : input_room(); }

  std::size_t write(std::span<const float> samples) noexcept;
  /// Gives nothing from the position `limit` on.
  std::size_t read(std::span<float> samples, std::int64_t limit = unlimited) noexcept;
  /// Ends the input. The output ends at the same position, or at the one given.
  void finish() noexcept { finish_at(written_); }
  void finish_at(std::int64_t output_end) noexcept;

 protected:
  explicit BlockStream(int channels) : channels_(channels) {}

  [[nodiscard]] int channels() const noexcept { return channels_; }
  /// Opens a new stream, whose input and output both start at `position`.
  void restart_at(std::int64_t position) noexcept;
  /// Whether `input` holds the frames before `end`. Once the input has ended, silence fills it up to there.
  bool await_input(SampleQueue& input, std::int64_t end) const noexcept;

 private:
  [[nodiscard]] virtual std::size_t input_room() const noexcept = 0;
  /// Stores interleaved frames, at least one and at most input_room().
  virtual void take_input(std::span<const float> samples) noexcept = 0;
  /// The position up to which the output is made. It may lie before the stream's start.
  [[nodiscard]] virtual std::int64_t ready_end() const noexcept = 0;
  /// Makes the next block, or returns false if that needs more input. It is called only when all the output
  /// before ready_end() has been given, and with denormal numbers flushed to zero.
  virtual bool make_block() noexcept = 0;
  /// Fills `samples` with the interleaved output from `position` on.
  virtual void give_output(std::span<float> samples, std::int64_t position) noexcept = 0;

  int channels_;
  std::int64_t written_ = 0;
  std::int64_t delivered_ = 0;
  std::int64_t output_end_ = unlimited;
};

}  // namespace tsm
