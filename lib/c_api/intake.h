#pragma once

#include <vector>

#include "tsm/processor.h"

namespace tsm::c_api {

/// Gives input_needed() to a processor that keeps the length. What has been asked for and does not fit into
/// the processor waits here, so that write() takes it all.
class Intake final : public Processor {
 public:
  /// `processor` outlives this.
  Intake(Processor& processor, int channels);

  std::size_t write(std::span<const float> samples) noexcept override;
  std::size_t read(std::span<float> samples) noexcept override;
  void finish() noexcept override;
  void reset_at(std::int64_t start_frame) noexcept override;
  [[nodiscard]] std::size_t latency() const noexcept override { return processor_.latency(); }

  std::size_t input_needed(std::size_t output_frames) noexcept;

 private:
  /// Returns whether any frame moved.
  bool pass_on() noexcept;

  Processor& processor_;
  std::size_t channels_;
  std::vector<float> waiting_;   // never grows past its first capacity
  std::size_t frames_held_ = 0;  // written and not yet read
  std::size_t frames_asked_ = 0;
  bool finished_ = false;
};

}  // namespace tsm::c_api
