#include "audio/block_runner.h"

#include <utility>

namespace tsm::conform {

BlockRunner::BlockRunner(Processor& processor, Format format, BlockSink sink,
                         std::function<void()> after_read)
    : processor_(processor),
      channels_(format.channels),
      block_(static_cast<std::size_t>(block_seconds * format.sample_rate) * channels_),
      sink_(std::move(sink)),
      after_read_(std::move(after_read)) {}

void BlockRunner::write(std::span<const float> samples) {
  while (!samples.empty()) {
    samples = samples.subspan(processor_.write(samples) * channels_);
    pass_on();
  }
}

void BlockRunner::finish() {
  processor_.finish();
  pass_on();
  if (filled_ > 0) sink_(Samples(block_.data(), block_.data() + filled_));
}

void BlockRunner::pass_on() {
  for (std::size_t count = 1; count > 0;) {
    count = processor_.read(std::span(block_).subspan(filled_)) * channels_;
    if (after_read_) after_read_();
    filled_ += count;
    if (filled_ < block_.size()) continue;
    filled_ = 0;
    sink_(std::exchange(block_, Samples(block_.size())));
  }
}

}  // namespace tsm::conform
