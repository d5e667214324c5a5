#pragma once

#include "audio/audio_settings.h"
#include "audio/processor_chain.h"
#include "common/json.h"
#include "tsm/limiter.h"

namespace tsm::conform {

/// Deals with the peaks that a stretch raises beyond what the output holds, with one gain for all channels.
class PeakControl {
 public:
  /// `sink` gets the result.
  PeakControl(Format format, Peaks treatment, bool lossy, ProcessorChain::Sink sink);

  /// For Peaks::lower, which must be given all the audio once before.
  void measure(const Samples& samples);
  void finish_measuring();

  void write(Samples samples);
  void finish();

  /// What it did, or nothing if there was no need.
  [[nodiscard]] std::string outcome() const;
  /// For Peaks::leave: the samples beyond full scale.
  [[nodiscard]] std::int64_t samples_over() const { return samples_over_; }
  [[nodiscard]] Json facts() const;

 private:
  Format format_;
  Peaks treatment_;
  LimiterSettings settings_;
  Limiter limiter_;
  ProcessorChain::Sink sink_;
  /// Only measures, unless the treatment is to limit.
  ProcessorChain chain_;
  double gain_db_ = 0;
  std::int64_t frames_ = 0;
  std::int64_t samples_over_ = 0;
};

}  // namespace tsm::conform
