#pragma once

#include <algorithm>
#include <vector>

#include "tsm/processor.h"

namespace tsm {

/// Processors in series, as one processor: typically a stretcher, and a limiter for the peaks that it raises.
/// Only the first stage may change the length. Nothing but the constructor allocates.
class ProcessorChain final : public Processor {
 public:
  /// There is at least one stage. All have `format` and outlive the chain, which does not reset them here.
  /// Their setters stay in use; their write(), read() and finish() belong to the chain.
  ProcessorChain(Format format, const std::vector<Processor*>& stages)
      : channels_(format.channels), active_(stages.size()) {
    stages_.reserve(stages.size());
    for (Processor* processor : stages) {
      stages_.push_back({processor, std::vector<float>(stages_.empty() ? 0 : transfer_frames * channels_)});
    }
  }

  /// Takes the output from stage number `count`, counted from 1, so that later stages add no delay until they
  /// are needed. The count may rise at any time, and fall only before the first read after a reset.
  void set_active_stages(std::size_t count) noexcept {
    active_ = std::clamp<std::size_t>(count, 1, stages_.size());
  }

  std::size_t write(std::span<const float> samples) noexcept override {
    return stages_.front().processor->write(samples);
  }

  std::size_t read(std::span<float> samples) noexcept override {
    const std::size_t frames = read_from(active_ - 1, samples);
    in_later_stages_ -= frames;
    return frames;
  }

  void finish() noexcept override { stages_.front().finish(); }

  /// Only the first stage is told the position. The others restart at 0.
  void reset_at(std::int64_t start_frame) noexcept override {
    for (Stage& stage : stages_) {
      stage.processor->reset_at(&stage == &stages_.front() ? start_frame : 0);
      stage.pending = {};
      stage.finished = false;
    }
    in_later_stages_ = 0;
  }

  /// Of all stages, active or not.
  [[nodiscard]] std::size_t latency() const noexcept override {
    std::size_t frames = 0;
    for (const Stage& stage : stages_) frames += stage.processor->latency();
    return frames;
  }

  /// How many more frames the first stage must give so that read() can give `output_frames`.
  [[nodiscard]] std::size_t needed_from_first_stage(std::size_t output_frames) const noexcept {
    if (output_frames == 0) return 0;
    // The limit keeps the sum from overflowing.
    std::size_t frames = std::min(output_frames, SIZE_MAX / 2);
    for (std::size_t index = 1; index < active_; ++index) frames += stages_[index].processor->latency();
    return frames - std::min(frames, in_later_stages_);
  }

 private:
  // Few enough to stay in the cache between two stages.
  static constexpr std::size_t transfer_frames = 1024;

  struct Stage {
    Processor* processor;
    std::vector<float> input;
    // The part of `input` that the processor has not yet taken.
    std::span<const float> pending = {};
    bool finished = false;

    void finish() noexcept {
      processor->finish();
      finished = true;
    }
  };

  std::size_t read_from(std::size_t index, std::span<float> samples) noexcept {
    std::size_t frames = 0;
    do {
      frames += stages_[index].processor->read(samples.subspan(frames * channels_));
    } while (frames < samples.size() / channels_ && feed(index));
    if (index == 0) in_later_stages_ += frames;
    return frames;
  }

  // Gives a stage more input, or the end of it. Returns false if there is neither.
  bool feed(std::size_t index) noexcept {
    Stage& stage = stages_[index];
    if (index == 0 || stage.finished) return false;
    if (stage.pending.empty()) {
      stage.pending = std::span(stage.input).first(read_from(index - 1, stage.input) * channels_);
    }
    if (stage.pending.empty()) {
      if (stages_[index - 1].finished) stage.finish();
      return stage.finished;
    }
    const std::size_t frames = stage.processor->write(stage.pending);
    stage.pending = stage.pending.subspan(frames * channels_);
    return frames > 0;
  }

  std::size_t channels_;
  std::size_t active_;
  std::vector<Stage> stages_;
  // Frames that the first stage has given and read() has not.
  std::size_t in_later_stages_ = 0;
};

}  // namespace tsm
