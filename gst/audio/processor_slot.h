#pragma once

#include <exception>
#include <memory>

#include "audio/peak_control.h"
#include "glue/properties.h"
#include "tsm/limiter.h"
#include "tsm_private/processor_chain.h"
#include "tsm_private/pump.h"

namespace tsm::gst {

/// What the streaming thread asks of the element. AudioElement documents the parts that elements write.
class ProcessorHooks {
 public:
  virtual ~ProcessorHooks() = default;
  /// Copies new settings for the streaming thread.
  virtual Change take_settings() = 0;
  virtual std::unique_ptr<Processor> build_processor(Format format) = 0;
  virtual bool adjust_processor(Processor& processor) = 0;
  virtual void on_read(Processor& processor) = 0;
  virtual void on_end_of_stream(Processor& processor) = 0;
  /// Whether a limiter follows the processor. It is asked after each adjustment.
  [[nodiscard]] virtual PeakControl peak_control() const { return {}; }
  /// In frames. An element may state one that holds over a range of its properties.
  [[nodiscard]] virtual std::size_t latency_of(const Processor& processor) const {
    return processor.latency();
  }
};

/// Holds an element's processor and the limiter behind it, and builds both when they are needed.
class ProcessorSlot final : public Pump::Stage, private Processor {
 public:
  ProcessorSlot(Format format, ProcessorHooks& hooks) : format_(format), hooks_(hooks) {}

  /// Whether samples past full scale would be cut off, here or downstream. It counts from the next restart.
  void set_clipping(bool would_clip) { would_clip_ = would_clip; }
  /// The next restart() builds a new processor.
  void invalidate() { is_stale_ = true; }
  /// Drops all audio; see Processor::reset_at(). Throws if the element cannot work as it is set.
  void restart(std::int64_t stream_frame);
  /// Without a break in the audio. False if that needs a restart.
  bool adjust();
  /// What is read from here to the next restart is not played as it is, so the element is not told of it.
  void abandon() { is_abandoned_ = true; }
  void end_stream() {
    if (chain_) hooks_.on_end_of_stream(*processor_);
  }

  // After a restart.
  std::size_t write_input(std::span<const float> samples) override { return chain_->write(samples); }
  std::size_t read_output(std::span<float> samples) override;
  void finish_input() override { chain_->finish(); }
  [[nodiscard]] const Processor& processor() const { return *processor_; }
  [[nodiscard]] std::size_t latency_frames() const { return chain_->latency(); }

 private:
  // The slot is the chain's first stage, so that the element hears of every read.
  std::size_t read(std::span<float> samples) noexcept override;
  std::size_t write(std::span<const float> samples) noexcept override { return processor_->write(samples); }
  void finish() noexcept override { processor_->finish(); }
  void reset_at(std::int64_t /*start_frame*/) noexcept override {}
  [[nodiscard]] std::size_t latency() const noexcept override { return hooks_.latency_of(*processor_); }

  Format format_;
  ProcessorHooks& hooks_;
  std::unique_ptr<Processor> processor_;
  std::unique_ptr<Limiter> limiter_;
  std::unique_ptr<ProcessorChain> chain_;
  bool would_clip_ = false;
  bool is_stale_ = true;
  bool is_abandoned_ = false;
  /// The chain's functions must not throw, so an exception from the element waits here.
  std::exception_ptr failure_;
};

}  // namespace tsm::gst
