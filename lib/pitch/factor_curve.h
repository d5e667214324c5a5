#pragma once

#include <cstdint>
#include <vector>

namespace tsm {

/// A factor that changes in steps along a stream. Its first value also holds before the stream.
class FactorCurve {
 public:
  FactorCurve();

  void reset(double factor) noexcept;
  /// `frame` is not before the last change.
  void change(std::int64_t frame, double factor) noexcept;
  void forget_before(std::int64_t frame) noexcept;

  [[nodiscard]] double at(std::int64_t frame) const noexcept { return step_at(frame)->factor; }
  /// Up to this frame the factor has been 1.
  [[nodiscard]] std::int64_t unity_end() const noexcept { return unity_end_; }

 private:
  struct Step {
    std::int64_t frame;
    double factor;
  };

  [[nodiscard]] std::vector<Step>::const_iterator step_at(std::int64_t frame) const noexcept;

  std::vector<Step> steps_;
  std::int64_t unity_end_ = 0;
};

}  // namespace tsm
