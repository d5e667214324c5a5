#include "audio/processor_slot.h"

#include <stdexcept>
#include <utility>

namespace tsm::gst {

void ProcessorSlot::restart(std::int64_t stream_frame) {
  const auto is_set_up = [&] {
    processor_->reset_at(stream_frame);
    return hooks_.adjust_processor(*processor_);
  };
  if (is_stale_ || !is_set_up()) {
    is_stale_ = true;
    chain_.reset();
    limiter_.reset();
    processor_.reset();
    processor_ = hooks_.build_processor(format_);
    if (!is_set_up()) throw std::invalid_argument("the element cannot work at this speed");
  }
  is_stale_ = is_abandoned_ = false;

  const PeakControl control = hooks_.peak_control();
  const bool limits = control.use == LimiterUse::on || (control.use == LimiterUse::automatic && would_clip_);
  if (!chain_ || limits != (limiter_ != nullptr)) {
    const LimiterSettings settings{.low_latency = control.low_latency};
    limiter_ = limits ? std::make_unique<Limiter>(format_, settings) : nullptr;
    std::vector<Processor*> stages{this};
    if (limits) stages.push_back(limiter_.get());
    chain_ = std::make_unique<ProcessorChain>(format_, stages);
  }
  chain_->reset();
  // Audio bypasses the limiter, with no delay, until peaks may rise for the first time in this run.
  chain_->set_active_stages(control.peaks_may_rise ? 2 : 1);
}

bool ProcessorSlot::adjust() {
  if (!hooks_.adjust_processor(*processor_)) return false;
  if (hooks_.peak_control().peaks_may_rise) chain_->set_active_stages(2);
  return true;
}

std::size_t ProcessorSlot::read(std::span<float> samples) noexcept {
  const std::size_t frames = processor_->read(samples);
  try {
    if (!is_abandoned_) hooks_.on_read(*processor_);
  } catch (const std::exception&) {
    if (!failure_) failure_ = std::current_exception();
  }
  return frames;
}

std::size_t ProcessorSlot::read_output(std::span<float> samples) {
  const std::size_t frames = chain_->read(samples);
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  return frames;
}

}  // namespace tsm::gst
