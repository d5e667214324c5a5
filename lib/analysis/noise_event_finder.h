#pragma once

#include <cstdint>
#include <vector>

#include "analysis/channel_set.h"
#include "core/fft.h"
#include "core/sample_queue.h"
#include "tsm/processor.h"

namespace tsm {

/// Finds faint events in steady noise, such as ticks and steps in room tone: moments at which one narrow band
/// holds more power than chance allows.
class NoiseEventFinder {
 public:
  /// What the finders of one stream use in turn.
  struct Scratch {
    explicit Scratch(Format format);

    RealFft fft;
    AlignedVector<float> window;
    AlignedVector<float> samples;
    AlignedVector<Complex> spectrum;
    AlignedVector<float> power;
  };

  /// `scratch` outlives the finder.
  explicit NoiseEventFinder(Scratch& scratch);

  /// Forgets the noise and goes on from `position`.
  void start(std::int64_t position) noexcept;
  /// Scans on, reading no frame from `horizon` on. Returns whether it met an event.
  bool scan(const SampleQueue& input, ChannelSet channels, std::int64_t horizon) noexcept;

 private:
  void measure(const SampleQueue& input, ChannelSet channels) noexcept;
  bool stands_out() noexcept;

  Scratch* scratch_;
  std::vector<float> average_;  // the power of each band
  std::int64_t position_ = 0;
  float spectra_ = 0;  // how many the average holds
};

}  // namespace tsm
