#pragma once

#include <functional>

#include "common/audio_format.h"
#include "tsm/processor.h"

namespace tsm::conform {

/// Threads hand audio on in blocks of this length, which for 5.1 stay in a core's cache.
inline constexpr double block_seconds = 0.1;

using BlockSink = std::function<void(Samples)>;

/// Runs audio through a processor, and gives what comes out to a function in blocks.
class BlockRunner {
 public:
  /// The processor must outlive it. `after_read` is called after each of the processor's reads.
  BlockRunner(Processor& processor, Format format, BlockSink sink, std::function<void()> after_read = {});

  void write(std::span<const float> samples);
  void finish();

 private:
  void pass_on();

  Processor& processor_;
  std::size_t channels_;
  Samples block_;
  std::size_t filled_ = 0;
  BlockSink sink_;
  std::function<void()> after_read_;
};

}  // namespace tsm::conform
