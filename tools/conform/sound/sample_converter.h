#pragma once

#include "common/sound_format.h"

struct SwrContext;

namespace tsm::conform {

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
