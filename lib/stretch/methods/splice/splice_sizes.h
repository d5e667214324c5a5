#pragma once

#include "tsm/processor.h"
#include "tsm/stretch_settings.h"

namespace tsm {

/// Turns a method's own sizes, and what the user set in their place, into frames.
class SpliceSizes {
 public:
  /// Throws std::invalid_argument if a size is out of range.
  SpliceSizes(Format format, const StretchSettings& settings);

  [[nodiscard]] Format format() const noexcept { return format_; }
  /// Shorter if low latency is asked for.
  [[nodiscard]] int frames(double own_seconds) const noexcept;
  [[nodiscard]] int stride(double own_seconds) const noexcept;
  [[nodiscard]] int search(double own_seconds) const noexcept;
  /// The length of a cross-fade, at least one frame.
  [[nodiscard]] int fade(int stride, int own_frames) const noexcept;
  /// The same for a method that has no even stride unless the user sets one.
  [[nodiscard]] int fade(int own_frames) const noexcept;
  [[nodiscard]] Alignment alignment(Alignment own) const noexcept;

 private:
  Format format_;
  const StretchSettings& settings_;
};

}  // namespace tsm
