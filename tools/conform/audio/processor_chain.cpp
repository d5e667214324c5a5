#include "audio/processor_chain.h"

#include <utility>

namespace tsm::conform {

ProcessorChain::ProcessorChain(std::vector<Processor*> processors, Format format, Sink sink)
    : processors_(std::move(processors)),
      channels_(format.channels),
      block_size_(static_cast<std::size_t>(block_seconds * format.sample_rate) * channels_),
      blocks_(processors_.size(), Samples(block_size_)),
      sink_(std::move(sink)) {}

void ProcessorChain::write(std::span<const float> samples, std::size_t stage) {
  while (!samples.empty()) {
    samples = samples.subspan(processors_[stage]->write(samples) * channels_);
    pass_on(stage);
  }
}

void ProcessorChain::finish() {
  for (std::size_t stage = 0; stage < processors_.size(); ++stage) {
    processors_[stage]->finish();
    pass_on(stage);
  }
  blocks_.back().resize(filled_);
  if (filled_ > 0) sink_(std::move(blocks_.back()));
}

void ProcessorChain::pass_on(std::size_t stage) {
  Samples& block = blocks_[stage];
  const bool last = stage + 1 == processors_.size();
  while (const std::size_t count =
             processors_[stage]->read(std::span(block).subspan(last ? filled_ : 0)) * channels_) {
    if (!last) {
      write(std::span(block).first(count), stage + 1);
    } else if ((filled_ += count) == block_size_) {
      filled_ = 0;
      sink_(std::exchange(block, Samples(block_size_)));
    }
  }
}

}  // namespace tsm::conform
