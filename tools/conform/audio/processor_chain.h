#pragma once

#include <functional>

#include "common/audio_format.h"
#include "tsm/processor.h"

namespace tsm::conform {

/// Threads hand audio on in blocks of this length, which for 5.1 stay in a core's cache.
inline constexpr double block_seconds = 0.1;

/// Runs audio through processors, and gives what comes out to a function in blocks.
class ProcessorChain {
 public:
  using Sink = std::function<void(Samples)>;

  /// The processors must outlive it.
  ProcessorChain(std::vector<Processor*> processors, Format format, Sink sink);

  void write(std::span<const float> samples) { write(samples, 0); }
  void finish();

 private:
  void write(std::span<const float> samples, std::size_t stage);
  void pass_on(std::size_t stage);

  std::vector<Processor*> processors_;
  std::size_t channels_;
  std::size_t block_size_;
  /// What each stage has given.
  std::vector<Samples> blocks_;
  std::size_t filled_ = 0;
  Sink sink_;
};

}  // namespace tsm::conform
