#pragma once

#include "shifter.h"

namespace tsm::run {

/// Shifts the pitch of blocks of one size, with a fixed delay.
class LiveShifter {
 public:
  static constexpr std::size_t block_frames = 512;

  /// Throws std::invalid_argument if the library does not take that many channels.
  LiveShifter(const Request& request, Warn warn);

  [[nodiscard]] const Request& request() const { return request_; }
  /// The delay holds for an octave up and down. A wider shift starts afresh with a longer one, and allocates.
  void change(const Request& request);

  void shift(const float* const* input, float* const* output) {
    tsm_process_planar(shifter_.get(), input, output, block_frames, nullptr);
  }
  void reset() { tsm_reset(shifter_.get(), 0); }
  [[nodiscard]] std::size_t delay() const { return tsm_latency(shifter_.get()); }

 private:
  [[nodiscard]] Shifter make_shifter(Shift shift) const;

  Request request_;
  Warn warn_;
  double range_ = 2;
  bool has_warned_of_range_ = false;
  Shifter shifter_;
};

}  // namespace tsm::run
