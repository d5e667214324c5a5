#pragma once

#include "audio/audio_stream.h"

namespace tsm::gst {

/// The flow of an element that keeps length, timestamps and segments, and leaves rates to the sink.
class LengthKeepingFlow final : private Placement, public AudioFlow {
 public:
  LengthKeepingFlow(GstElement* element, GstPad* src_pad, ProcessorHooks& hooks)
      : AudioFlow(element, src_pad, hooks, *this, false) {}

  /// The times of an input frame of the current run, numbered as Processor::reset_at() numbers it.
  [[nodiscard]] GstClockTime timestamp_of(std::int64_t frame) const {
    return timestamp(renderer_->place_of(frame));
  }
  [[nodiscard]] GstClockTime stream_time_of(std::int64_t frame) const {
    return not_negative(outlet_.position_at(renderer_->place_of(frame)));
  }

 private:
  [[nodiscard]] const InputSegment& input() const override { return input_; }
  [[nodiscard]] OutputTime place(InputTime time) const override { return {time.ns}; }
  [[nodiscard]] InputTime source_of(OutputTime time) const override { return {time.ns}; }
  [[nodiscard]] GstClockTime timestamp(OutputTime time) const override {
    return not_negative(input_.timestamp(source_of(time)));
  }
  [[nodiscard]] bool output_runs_backward() const override { return input_.runs_backward(); }

  bool move_segment_end(const GstSegment& segment) override;
  bool begin_segment(const GstSegment& segment, InputTime reached) override;
  bool send_gap(Owned<GstEvent> event, InputTime begin, InputTime end) override;
  void start_audio(InputTime time) override;
  void follow_changes(InputTime time) override;
  void after_input() override { renderer_->forget_input_before(source_of(renderer_->output_end())); }
  void start_run(std::int64_t frame, OutputTime place);

  InputSegment input_;
};

/// The base for AudioElement that goes with that flow. It touches no pads but its own.
class LengthKeepingStream : public AudioStream {
 public:
  explicit LengthKeepingStream(GstElement* element)
      : AudioStream(element), flow_(element, src_pad(), *this) {}

 protected:
  LengthKeepingFlow& flow() final { return flow_; }
  [[nodiscard]] GstClockTime timestamp_of(std::int64_t frame) const { return flow_.timestamp_of(frame); }
  [[nodiscard]] GstClockTime stream_time_of(std::int64_t frame) const { return flow_.stream_time_of(frame); }

 private:
  LengthKeepingFlow flow_;
};

}  // namespace tsm::gst
