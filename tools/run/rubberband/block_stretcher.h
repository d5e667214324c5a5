#pragma once

#include "key_frames.h"
#include "output_queue.h"
#include "shifter.h"

namespace tsm::run {

/// Rubber Band's way of streaming: process() takes a block of any size, and its output waits for retrieve().
class BlockStretcher {
 public:
  static constexpr std::size_t largest_block = 1 << 19;

  /// Throws std::invalid_argument if the library does not take that many channels.
  BlockStretcher(const Request& request, Warn warn);

  [[nodiscard]] const Request& request() const { return request_; }
  /// Offline, the time ratio and the pitch are fixed from the first block until a reset.
  void change(const Request& request);
  void set_key_frames(const KeyFrames& key_frames);
  void expect_input(std::size_t frames) { expected_frames_ = frames; }
  void expect_blocks_of(std::size_t frames);

  void study(std::size_t frames) { studied_frames_ += frames; }
  void process(const float* const* input, std::size_t frames, bool is_last);
  /// -1 once all output has been retrieved.
  int available();
  std::size_t retrieve(float* const* output, std::size_t frames);
  std::size_t frames_required();
  void reset();

 private:
  enum class State { fresh, running, ending, ended };

  [[nodiscard]] Shifter make_shifter(std::span<const tsm_key_point> time_map) const;
  void restart();
  void follow_key_frames();
  [[nodiscard]] double catch_up_tempo(std::size_t frames) const;
  void collect_output();
  void finish();

  Request request_;
  Warn warn_;
  Shift shift_;
  Shifter shifter_;
  OutputQueue output_;
  std::vector<const float*> rest_of_input_;
  State state_ = State::fresh;
  bool has_warned_of_range_ = false;
  std::size_t last_required_ = 0;

  // Since the last restart.
  double written_ = 0;
  double produced_ = 0;
  /// The input that the program takes the output so far to stand for: each frame at the tempo then set.
  double accounted_input_ = 0;

  // For offline use.
  KeyFrames key_frames_;
  bool has_time_map_ = false;
  std::size_t expected_frames_ = 0;
  std::size_t studied_frames_ = 0;
};

}  // namespace tsm::run
