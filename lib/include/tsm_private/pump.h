#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "tsm/processor.h"
#include "tsm_private/input_history.h"
#include "tsm_private/sample_format.h"
#include "tsm_private/splice.h"

namespace tsm {

/// Moves samples from a host's buffers through a processor into new ones. It counts frames and knows no
/// times.
///
/// Input is numbered from the last clear(). A run is the processor's work from one reset to the next; it can
/// start at any frame of the history, or at one still to come.
class Pump {
 public:
  /// As in Processor, but a read may throw.
  class Stage {
   public:
    virtual ~Stage() = default;
    virtual std::size_t write_input(std::span<const float> samples) = 0;
    virtual std::size_t read_output(std::span<float> samples) = 0;
    virtual void finish_input() = 0;
  };

  Pump(Format format, SampleFormat sample_format, Stage& stage);

  /// In real time the pump makes short buffers, and keeps its output so that a run can end earlier.
  void clear(bool real_time);
  /// Takes the next part of `block` from frame `first` up to `last`, and returns how many frames that was.
  std::int64_t append(const InputBlock& block, std::int64_t first, std::int64_t last, bool backward);
  void forget_input_before(std::int64_t frame);
  void forget_output_before(std::int64_t frame);

  /// The first `skipped` frames of output are dropped, give or take up to `leeway` for the best splice.
  void start_run(std::int64_t frame, std::int64_t skipped = 0, std::int64_t leeway = 0);
  /// Ends the run at a frame of its output that is still kept. The next fades in from what followed there.
  void abandon_run(std::int64_t end);
  /// From here on an output frame no longer lies over the input frame of the same number.
  void note_change_of_speed() { aligned_ = false; }

  /// Both return whether any frames moved.
  bool write(std::int64_t most_frames);
  bool read();
  /// Gives up waiting for enough output to choose a splice from.
  void choose_splice();
  /// Writes some of what is waiting to `samples`, interleaved and in the input's sample format.
  void take(std::int64_t frames, bool backward, std::byte* samples);

  [[nodiscard]] std::int64_t oldest() const { return history_.begin(); }
  [[nodiscard]] std::int64_t received() const { return history_.end(); }
  [[nodiscard]] std::int64_t run_start() const { return run_start_; }
  [[nodiscard]] std::int64_t next_to_write() const { return next_to_write_; }
  [[nodiscard]] bool has_input() const { return next_to_write_ < history_.end(); }
  /// Output frames of this run that have been dropped, that have been taken, and that wait for it.
  [[nodiscard]] std::int64_t skipped() const { return skipped_; }
  [[nodiscard]] std::int64_t taken() const { return taken_; }
  [[nodiscard]] std::int64_t waiting() const { return leeway_ > 0 ? 0 : filled_; }
  [[nodiscard]] std::int64_t buffer_frames() const { return buffer_frames_; }
  [[nodiscard]] bool has_full_buffer() const { return waiting() >= buffer_frames_; }
  [[nodiscard]] bool is_real_time() const { return real_time_; }
  /// The most that start_run() takes.
  [[nodiscard]] std::int64_t most_leeway() const { return real_time_ ? fade_frames_ / 2 : 0; }

 private:
  [[nodiscard]] std::span<float> output(std::int64_t frames) {
    return std::span(output_).first(frames * channels_);
  }
  void drop_output(std::int64_t frames);

  Stage& stage_;
  SampleFormat format_;
  std::size_t channels_;
  std::size_t bytes_per_frame_;
  int rate_;
  std::int64_t fade_frames_;
  std::int64_t buffer_frames_ = 0;
  bool real_time_ = false;
  InputHistory history_;
  std::vector<float> input_;
  std::vector<float> output_;
  /// The end of what has been taken.
  std::deque<float> kept_output_;
  Splice splice_;

  // Of the run.
  std::int64_t run_start_ = 0;
  std::int64_t next_to_write_ = 0;
  std::int64_t to_skip_ = 0;
  std::int64_t leeway_ = 0;
  std::int64_t skipped_ = 0;
  std::int64_t taken_ = 0;
  std::int64_t filled_ = 0;
  bool aligned_ = true;
};

}  // namespace tsm
