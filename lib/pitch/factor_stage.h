#pragma once

#include "pitch/factor_curve.h"
#include "stream/engine_runner.h"

namespace tsm {

/// Runs an engine that keeps time and works by a factor. The input passes as it is while that has been 1.
class FactorStage {
 public:
  using MakeEngine = std::unique_ptr<Engine> (*)(Format, const FactorCurve&);

  FactorStage(Format format, MakeEngine make_engine);

  [[nodiscard]] EngineRunner& runner() noexcept { return runner_; }
  [[nodiscard]] bool has_had_work() const noexcept { return factor_.unity_end() != EngineRunner::unlimited; }
  [[nodiscard]] std::size_t latency() const noexcept { return runner_.latency(1); }
  [[nodiscard]] std::size_t input_missing(std::size_t output_frames) const noexcept {
    return runner_.input_missing(output_frames, factor_.unity_end());
  }

  void reset(double factor) noexcept;
  /// `frame` is not before the end of the input so far.
  void change(std::int64_t frame, double factor) noexcept { factor_.change(frame, factor); }
  std::size_t read(std::span<float> samples) noexcept;

 private:
  FactorCurve factor_;
  FrameMap identity_;
  EngineRunner runner_;
};

}  // namespace tsm
