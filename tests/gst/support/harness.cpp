#include "harness.h"

#include <algorithm>
#include <stdexcept>

namespace tsm::testing {
namespace {

Owned<GstBus> new_bus() {
  start_gstreamer();
  return own(gst_bus_new());
}

Bytes in_planes(std::span<const std::byte> bytes, const GstAudioInfo& info) {
  const std::size_t width = info.bpf / info.channels;
  Bytes planes;
  for (int c = 0; c < info.channels; ++c) {
    for (std::size_t at = c * width; at < bytes.size(); at += info.bpf) {
      planes.insert(planes.end(), &bytes[at], &bytes[at] + width);
    }
  }
  return planes;
}

}  // namespace

Harness::Harness(const std::string& description) : bus(new_bus()) {
  GError* error = nullptr;
  GstElement* made = gst_parse_launch(description.c_str(), &error);
  const auto element = own(made != nullptr ? GST_ELEMENT(gst_object_ref_sink(made)) : nullptr);
  if (error != nullptr) throw std::invalid_argument(own(error)->message);
  gst_element_set_bus(element.get(), bus.bus());
  harness_ = gst_harness_new_with_element(element.get(), "sink", "src");
  output.attach(harness_->sinkpad, true);
}

Harness::~Harness() { gst_harness_teardown(harness_); }

void Harness::set(const char* property, const std::string& value) {
  gst_util_set_object_arg(G_OBJECT(element()), property, value.c_str());
}

void Harness::set(const char* property, double value) { g_object_set(element(), property, value, nullptr); }

bool Harness::start(const AudioFormat& format, const GstSegment& segment) {
  const bool accepted = send_caps(format);
  return send_segment(segment) && accepted;
}

bool Harness::send_caps(const AudioFormat& format) {
  stamp_from(next_timestamp());
  format_ = format;
  return send(gst_event_new_caps(format.caps().get()));
}

bool Harness::send_segment(const GstSegment& segment) {
  stamp_from(segment.start);
  return send(gst_event_new_segment(&segment));
}

bool Harness::send(GstEvent* event) { return gst_harness_push_event(harness_, event); }
bool Harness::send_upstream(GstEvent* event) { return gst_harness_push_upstream_event(harness_, event); }

void Harness::flush() {
  send(gst_event_new_flush_start());
  send(gst_event_new_flush_stop(TRUE));
}

void Harness::stamp_from(GstClockTime timestamp) {
  first_timestamp_ = timestamp;
  frames_fed_ = 0;
}

GstClockTime Harness::next_timestamp() const {
  if (!GST_CLOCK_TIME_IS_VALID(first_timestamp_)) return first_timestamp_;
  return first_timestamp_ + gst_util_uint64_scale_int(frames_fed_, GST_SECOND, format_.rate);
}

GstFlowReturn Harness::feed(std::span<const float> samples, int block_frames) {
  return feed_bytes(encode(samples, format_.format), block_frames);
}

GstFlowReturn Harness::feed_bytes(std::span<const std::byte> bytes, int block_frames) {
  const std::size_t frame_bytes = format_.info().bpf;
  GstFlowReturn flow = GST_FLOW_OK;
  while (!bytes.empty() && flow == GST_FLOW_OK) {
    const std::size_t size = std::min(bytes.size(), block_frames * frame_bytes);
    flow = push_bytes(bytes.first(size), next_timestamp(), 0);
    frames_fed_ += static_cast<std::int64_t>(size / frame_bytes);
    bytes = bytes.subspan(size);
  }
  return flow;
}

GstFlowReturn Harness::feed_backward(std::span<const float> samples, GstClockTime stop, int block_frames) {
  GstFlowReturn flow = GST_FLOW_OK;
  for (std::size_t fed = 0; fed < samples.size() && flow == GST_FLOW_OK;) {
    const std::size_t size = std::min<std::size_t>(samples.size() - fed, block_frames * format_.channels);
    fed += size;
    flow = push(samples.subspan(samples.size() - fed, size),
                stop - gst_util_uint64_scale_int(fed / format_.channels, GST_SECOND, format_.rate));
  }
  return flow;
}

GstFlowReturn Harness::push(std::span<const float> samples, GstClockTime timestamp, unsigned flags) {
  return push_bytes(encode(samples, format_.format), timestamp, flags);
}

GstFlowReturn Harness::push_bytes(std::span<const std::byte> bytes, GstClockTime timestamp, unsigned flags) {
  const GstAudioInfo info = format_.info();
  const bool planar = info.layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED;
  GstBuffer* buffer = gst_buffer_new_allocate(nullptr, bytes.size(), nullptr);
  if (!bytes.empty()) {
    gst_buffer_fill(buffer, 0, planar ? in_planes(bytes, info).data() : bytes.data(), bytes.size());
  }
  if (planar) gst_buffer_add_audio_meta(buffer, &info, bytes.size() / info.bpf, nullptr);
  GST_BUFFER_PTS(buffer) = timestamp;
  GST_BUFFER_DURATION(buffer) = gst_util_uint64_scale_int(bytes.size() / info.bpf, GST_SECOND, info.rate);
  GST_BUFFER_FLAG_SET(buffer, flags);
  return gst_harness_push(harness_, buffer);
}

const Samples& Harness::run(std::span<const float> samples, const AudioFormat& format, int block_frames) {
  start(format);
  feed(samples, block_frames);
  end();
  return output.samples;
}

}  // namespace tsm::testing
