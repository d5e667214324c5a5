#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "tsm/export.h"

namespace tsm {

inline constexpr int min_sample_rate = 8000;
inline constexpr int max_sample_rate = 192000;
inline constexpr int max_channels = 64;

struct Format {
  int sample_rate = 48000;
  int channels = 2;
};

/// The streaming shape of every processor. Samples are interleaved floats with full scale at 1.
///
/// Output frame 0 belongs to input frame 0, and the result does not depend on how the input is cut into
/// blocks. Constructors throw std::invalid_argument with the cause; nothing below allocates, locks or
/// throws. One thread at a time may use a processor.
class TSM_API Processor {
 public:
  Processor() = default;
  Processor(const Processor&) = delete;
  Processor& operator=(const Processor&) = delete;
  virtual ~Processor();

  /// Takes as many frames as fit and returns their number; read() makes room for more.
  /// Samples that are not finite count as silence.
  virtual std::size_t write(std::span<const float> samples) noexcept = 0;

  /// Fills `samples` as far as the input allows and returns the number of frames.
  virtual std::size_t read(std::span<float> samples) noexcept = 0;

  /// Ends the input: read() then gives all that is left, and write() takes nothing until a reset.
  virtual void finish() noexcept = 0;

  /// Drops all buffered sound. The next input lies `start_frame` frames into the stream, which matters
  /// to settings that name a time.
  virtual void reset_at(std::int64_t start_frame) noexcept = 0;
  void reset() noexcept { reset_at(0); }

  /// The most output frames that read() may hold back while it waits for input.
  [[nodiscard]] virtual std::size_t latency() const noexcept = 0;
};

}  // namespace tsm
