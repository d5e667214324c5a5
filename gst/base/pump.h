#pragma once

#include <gst/audio/audio.h>

#include <cstdint>
#include <vector>

#include "base/handles.h"
#include "base/input_history.h"
#include "tsm/processor.h"

namespace tsm::gst {

/// Moves samples from buffers through a processor into new buffers. It counts frames and knows no times.
///
/// Input is numbered from the last clear(). A run is the processor's work from one reset to the next; it can
/// start at any frame of the history, or at one still to come.
class Pump {
 public:
  explicit Pump(const GstAudioInfo& info);

  /// A revocable pump makes short buffers, and can take the last few back.
  void clear(bool revocable);
  /// Takes the next part of `sound` from frame `first` up to `last`, and returns how many frames that was.
  std::int64_t append(const MappedSound& sound, std::int64_t first, std::int64_t last, bool backward);
  /// Keeps what a run needs to start up to this many frames before the next one to be written.
  void keep_history(std::int64_t frames);

  void start_run(std::int64_t frame);
  /// Ends the run `revoked` frames before the last one taken. The next one fades in from what followed there.
  void abandon_run(Processor& processor, std::int64_t revoked);
  /// From here on an output frame no longer lies over the input frame of the same number.
  void note_change_of_speed() { aligned_ = false; }

  /// Both return whether any frames moved.
  bool write(Processor& processor, std::int64_t most_frames);
  bool read(Processor& processor);
  /// All that has been read, as a buffer without times.
  Owned<GstBuffer> take(bool backward);

  [[nodiscard]] std::int64_t oldest() const { return history_.begin(); }
  [[nodiscard]] std::int64_t received() const { return history_.end(); }
  [[nodiscard]] std::int64_t run_start() const { return run_start_; }
  [[nodiscard]] std::int64_t next_to_write() const { return next_to_write_; }
  [[nodiscard]] bool has_input() const { return next_to_write_ < history_.end(); }
  /// Output frames of this run that have been taken, and those that wait for it.
  [[nodiscard]] std::int64_t taken() const { return taken_; }
  [[nodiscard]] std::int64_t waiting() const { return waiting_; }
  [[nodiscard]] bool is_full() const { return waiting_ * channels_ == output_.size(); }
  [[nodiscard]] std::int64_t revocable() const {
    return static_cast<std::int64_t>(last_taken_.size() / channels_);
  }

 private:
  [[nodiscard]] std::size_t samples_in(double seconds) const;
  void fade_in(std::span<float> samples);

  GstAudioFormat format_;
  std::size_t channels_;
  std::size_t bytes_per_frame_;
  int rate_;
  InputHistory history_;
  std::vector<float> input_;
  std::vector<float> output_;
  std::vector<float> last_taken_;
  std::vector<float> fading_out_;
  std::int64_t run_start_ = 0;
  std::int64_t next_to_write_ = 0;
  std::int64_t taken_ = 0;
  std::int64_t waiting_ = 0;
  bool aligned_ = true;
  bool revocable_ = false;
};

}  // namespace tsm::gst
