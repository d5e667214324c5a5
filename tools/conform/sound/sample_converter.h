#pragma once

#include <vector>

#include "common/libav.h"

struct SwrContext;

namespace tsm::conform {

/// Interleaved, with full scale at 1.
using Samples = std::vector<float>;

struct SoundFormat {
  int sample_rate = 0;
  int channels = 0;
  /// 0 where the channels have no stated places.
  std::uint64_t channel_mask = 0;
  AVSampleFormat sample_format = AV_SAMPLE_FMT_FLT;

  static SoundFormat of(const AVFrame& frame);
  [[nodiscard]] AVChannelLayout layout() const;
  [[nodiscard]] SoundFormat as_float() const { return {sample_rate, channels, channel_mask}; }
  friend bool operator==(const SoundFormat&, const SoundFormat&) = default;
};

/// Converts the sample format, and where they differ the rate and the channels. Integers saturate.
class SampleConverter {
 public:
  SampleConverter(const SoundFormat& from, const SoundFormat& to);

  [[nodiscard]] const SoundFormat& from() const { return from_; }
  /// Returns the frames written. With no input, gives what a change of rate held back.
  int convert(const std::uint8_t* const* input, int frames, std::uint8_t** output, int room);
  /// For a converter to floats.
  Samples to_samples(const std::uint8_t* const* input, int frames);

 private:
  struct Free {
    void operator()(SwrContext* context) const;
  };

  SoundFormat from_;
  int output_channels_;
  std::unique_ptr<SwrContext, Free> context_;
};

}  // namespace tsm::conform
