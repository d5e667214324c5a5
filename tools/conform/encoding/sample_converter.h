#pragma once

#include "common/audio_format.h"

struct SwrContext;

namespace tsm::conform {

/// Converts the sample format, and where they differ the rate and the channels. Integers saturate.
class SampleConverter {
 public:
  SampleConverter(const AudioFormat& from, const AudioFormat& to);

  [[nodiscard]] const AudioFormat& from() const { return from_; }
  /// Returns the frames written. With no input, gives what a change of rate held back.
  int convert(const std::uint8_t* const* input, int frames, std::uint8_t** output, int room);
  /// For a converter to floats.
  Samples to_samples(const std::uint8_t* const* input, int frames);

 private:
  struct Free {
    void operator()(SwrContext* context) const;
  };

  AudioFormat from_;
  int output_channels_;
  std::unique_ptr<SwrContext, Free> context_;
};

}  // namespace tsm::conform
