#pragma once

#include <memory>

#include "tsm/processor.h"

namespace tsm {

/// Runs a processor as a plug-in runs: N frames in, N frames out, always delay() frames late. The processor
/// must keep the length and one latency, as a Denoiser, a Declicker, a Limiter and a PitchShifter with a
/// PitchRange do. Its setters stay in use; its write(), read(), finish() and reset belong to this.
class TSM_API FixedDelay {
 public:
  /// `processor` has this format and outlives this. It is reset.
  FixedDelay(Format format, Processor& processor);
  FixedDelay(const FixedDelay&) = delete;
  FixedDelay& operator=(const FixedDelay&) = delete;
  ~FixedDelay();

  [[nodiscard]] std::size_t delay() const noexcept;

  /// Takes and gives any number of interleaved frames; `output` may be `input`. Returns false if the two
  /// differ in size or the processor broke the rule above. What is missing is then silent.
  bool process(std::span<const float> input, std::span<float> output) noexcept;
  /// The same with an array for each channel. Any output may be any input.
  bool process_planar(const float* const* input, float* const* output, std::size_t frames) noexcept;

  /// As in Processor. The next delay() frames of output are silent.
  void reset_at(std::int64_t start_frame) noexcept;
  void reset() noexcept { reset_at(0); }

 private:
  class Line;
  std::unique_ptr<Line> line_;
};

}  // namespace tsm
