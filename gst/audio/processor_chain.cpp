#include "audio/processor_chain.h"

#include <stdexcept>

namespace tsm::gst {
namespace {

// Stays in the cache on its way from the processor to the limiter.
constexpr std::size_t handover_frames = 1024;

}  // namespace

void ProcessorChain::set_format(Format format, bool has_integers) {
  if (format.sample_rate != format_.sample_rate || format.channels != format_.channels) clear();
  if (has_integers != has_integers_) limiter_.reset();
  format_ = format;
  has_integers_ = has_integers;
}

void ProcessorChain::clear() {
  processor_.reset();
  limiter_.reset();
}

void ProcessorChain::restart(std::int64_t stream_frame, Speed speed) {
  const auto is_set_up = [&] {
    processor_->reset_at(stream_frame);
    return hooks_.adjust_processor(*processor_, speed);
  };
  if (!processor_ || is_stale_ || !is_set_up()) {
    clear();
    processor_ = hooks_.build_processor(format_, speed);
    is_stale_ = false;
    if (!is_set_up()) {
      clear();
      throw std::invalid_argument("the element cannot work at this speed");
    }
  }
  is_abandoned_ = is_finished_ = false;

  const PeakControl control = hooks_.peak_control(speed);
  if (control.use == LimiterUse::off || (control.use == LimiterUse::automatic && !has_integers_)) {
    limiter_.reset();
  } else if (limiter_) {
    limiter_->reset();
  } else {
    limiter_ = std::make_unique<Limiter>(format_, LimiterSettings{.low_latency = control.low_latency});
    between_.resize(handover_frames * format_.channels);
  }
  is_limiting_ = limiter_ && control.peaks_may_rise;
  for_limiter_ = {};
}

bool ProcessorChain::adjust(Speed speed) {
  if (!hooks_.adjust_processor(*processor_, speed)) return false;
  is_limiting_ = is_limiting_ || (limiter_ && hooks_.peak_control(speed).peaks_may_rise);
  return true;
}

std::size_t ProcessorChain::read_processor(std::span<float> samples) {
  const std::size_t frames = processor_->read(samples);
  if (!is_abandoned_) hooks_.on_read(*processor_);
  return frames;
}

bool ProcessorChain::feed_limiter() {
  if (for_limiter_.empty())
    for_limiter_ = std::span(between_).first(read_processor(between_) * format_.channels);
  const std::size_t frames = limiter_->write(for_limiter_);
  for_limiter_ = for_limiter_.subspan(frames * format_.channels);
  return frames > 0;
}

std::size_t ProcessorChain::read(std::span<float> samples) {
  if (!is_limiting_) return read_processor(samples);
  std::size_t frames = limiter_->read(samples);
  const auto rest = [&] { return samples.subspan(frames * format_.channels); };
  while (!rest().empty() && feed_limiter()) frames += limiter_->read(rest());
  if (is_finished_ && !rest().empty()) {
    limiter_->finish();
    frames += limiter_->read(rest());
  }
  return frames;
}

void ProcessorChain::finish() {
  processor_->finish();
  is_finished_ = true;
}

void ProcessorChain::end_stream() {
  if (processor_) hooks_.on_end_of_stream(*processor_);
}

std::size_t ProcessorChain::latency() const {
  return processor_->latency() + (limiter_ ? limiter_->latency() : 0);
}

}  // namespace tsm::gst
