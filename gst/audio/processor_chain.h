#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "audio/peak_control.h"
#include "timeline/playhead.h"
#include "tsm/limiter.h"
#include "tsm/processor.h"

namespace tsm::gst {

/// What only an element knows about its processor. AudioElement documents each.
class ProcessorHooks {
 public:
  virtual ~ProcessorHooks() = default;
  virtual std::unique_ptr<Processor> build_processor(Format format, Speed speed) = 0;
  virtual bool adjust_processor(Processor& processor, Speed speed) = 0;
  virtual void on_read(Processor& processor) = 0;
  virtual void on_end_of_stream(Processor& processor) = 0;
  [[nodiscard]] virtual std::optional<double> source_frame_in(const Processor& processor,
                                                              double output_frame) const = 0;
  [[nodiscard]] virtual PeakControl peak_control(Speed speed) const = 0;
};

/// An element's processor and the limiter behind it. It builds both when they are needed.
class ProcessorChain {
 public:
  explicit ProcessorChain(ProcessorHooks& hooks) : hooks_(hooks) {}

  void set_format(Format format, bool has_integers);
  /// The next restart() builds a new processor.
  void invalidate() { is_stale_ = true; }
  void clear();

  /// Drops all audio; see Processor::reset_at(). Throws if the element cannot work as it is set.
  void restart(std::int64_t stream_frame, Speed speed);
  /// Without a break in the audio. False if that needs a restart.
  bool adjust(Speed speed);
  /// What is read from here to the next restart is not played as it is, so the element is not told of it.
  void abandon() { is_abandoned_ = true; }

  std::size_t write(std::span<const float> samples) { return processor_->write(samples); }
  std::size_t read(std::span<float> samples);
  void finish();
  void end_stream();

  [[nodiscard]] bool is_ready() const { return processor_ != nullptr; }
  [[nodiscard]] std::size_t latency() const;
  [[nodiscard]] std::optional<double> source_frame(double output_frame) const {
    return hooks_.source_frame_in(*processor_, output_frame);
  }

 private:
  std::size_t read_processor(std::span<float> samples);
  bool feed_limiter();

  ProcessorHooks& hooks_;
  Format format_;
  bool has_integers_ = false;
  std::unique_ptr<Processor> processor_;
  bool is_stale_ = false;
  bool is_abandoned_ = false;
  bool is_finished_ = false;

  std::unique_ptr<Limiter> limiter_;
  /// Audio goes round the limiter, with no delay, until peaks may rise for the first time since a restart.
  bool is_limiting_ = false;
  std::vector<float> between_;
  std::span<const float> for_limiter_;
};

}  // namespace tsm::gst
