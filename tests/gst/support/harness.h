#pragma once

#include <gst/check/gstharness.h>

#include <span>
#include <string>

#include "bus_log.h"
#include "gstreamer.h"
#include "recording.h"

namespace tsm::testing {

/// One audio element in a GstHarness, with all that comes out of it recorded.
class Harness {
 public:
  /// `description` is an element as gst-launch takes it: "tsmstretch tempo=2".
  explicit Harness(const std::string& description);
  Harness(const Harness&) = delete;
  Harness& operator=(const Harness&) = delete;
  ~Harness();

  [[nodiscard]] GstElement* element() const { return harness_->element; }
  [[nodiscard]] GstHarness* get() const { return harness_; }
  /// The value is written as for gst-launch.
  void set(const char* property, const std::string& value);
  void set(const char* property, double value);

  /// Sends the caps and a segment.
  bool start(const AudioFormat& format = {}, const GstSegment& segment = time_segment());
  bool send_caps(const AudioFormat& format);
  /// Audio that follows is stamped from the segment's start.
  bool send_segment(const GstSegment& segment);
  /// Takes the event.
  bool send(GstEvent* event);
  bool send_upstream(GstEvent* event);
  void flush();
  void end() { send(gst_event_new_eos()); }

  /// Pushes interleaved samples in blocks, stamped to follow on from the last.
  GstFlowReturn feed(std::span<const float> samples, int block_frames = 1024);
  GstFlowReturn feed_bytes(std::span<const std::byte> bytes, int block_frames = 1024);
  /// Pushes the blocks last to first, down from `stop`, as a decoder does in reverse play.
  GstFlowReturn feed_backward(std::span<const float> samples, GstClockTime stop, int block_frames = 1024);
  /// What feed() stamps next.
  void stamp_from(GstClockTime timestamp);
  [[nodiscard]] GstClockTime next_timestamp() const;
  /// One buffer.
  GstFlowReturn push(std::span<const float> samples, GstClockTime timestamp, unsigned flags = 0);

  /// Starts, feeds and ends.
  const Samples& run(std::span<const float> samples, const AudioFormat& format = {}, int block_frames = 1024);

  /// What the element adds to the least latency.
  [[nodiscard]] GstClockTime latency() const { return gst_harness_query_latency(harness_); }

  Recording output;
  BusLog bus;

 private:
  GstFlowReturn push_bytes(std::span<const std::byte> bytes, GstClockTime timestamp, unsigned flags);

  GstHarness* harness_;
  AudioFormat format_;
  GstClockTime first_timestamp_ = 0;
  std::int64_t frames_fed_ = 0;
};

}  // namespace tsm::testing
