#include "recording.h"

namespace tsm::testing {

GstClockTime RecordedBuffer::running_time() const {
  return gst_segment_to_running_time(&segment, GST_FORMAT_TIME, segment.rate < 0 ? end() : pts);
}

GstClockTime RecordedBuffer::stream_time() const {
  return gst_segment_to_stream_time(&segment, GST_FORMAT_TIME, pts);
}

void Recording::attach(GstPad* pad, bool swallow) {
  swallow_ = swallow;
  const auto probe = [](GstPad* /*pad*/, GstPadProbeInfo* passing, gpointer data) {
    auto& self = *static_cast<Recording*>(data);
    const std::lock_guard lock(self.mutex_);
    if ((passing->type & GST_PAD_PROBE_TYPE_BUFFER) == 0) {
      self.add(GST_PAD_PROBE_INFO_EVENT(passing));
      return GST_PAD_PROBE_OK;
    }
    self.add(GST_PAD_PROBE_INFO_BUFFER(passing));
    return self.swallow_ ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
  };
  constexpr auto types =
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH;
  gst_pad_add_probe(pad, static_cast<GstPadProbeType>(types), probe, this, nullptr);
}

void Recording::add(GstBuffer* buffer) {
  const std::size_t before = bytes.size();
  const std::size_t size = gst_buffer_get_size(buffer);
  bytes.resize(before + size);
  if (size > 0) gst_buffer_extract(buffer, 0, &bytes[before], size);
  const Samples decoded = decode(std::span(bytes).subspan(before), GST_AUDIO_INFO_FORMAT(&info));
  samples.insert(samples.end(), decoded.begin(), decoded.end());
  const auto count = static_cast<std::int64_t>(size / info.bpf);
  buffers.push_back({GST_BUFFER_PTS(buffer), GST_BUFFER_DURATION(buffer), count, frames,
                     GST_BUFFER_FLAGS(buffer), segment_});
  frames += count;
}

void Recording::add(GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) gst_event_copy_segment(event, &segment_);
  if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    gst_audio_info_from_caps(&info, caps);
  }
  events.push_back({own(gst_event_ref(event)), frames});
}

void Recording::clear() {
  const std::lock_guard lock(mutex_);
  buffers.clear();
  events.clear();
  bytes.clear();
  samples.clear();
  frames = 0;
}

std::vector<const RecordedEvent*> Recording::events_of(GstEventType type) const {
  std::vector<const RecordedEvent*> found;
  for (const RecordedEvent& recorded : events) {
    if (GST_EVENT_TYPE(recorded.event.get()) == type) found.push_back(&recorded);
  }
  return found;
}

int Recording::jumps() const {
  int count = 0;
  for (std::size_t i = 1; i < buffers.size(); ++i) count += buffers[i].pts != buffers[i - 1].end() ? 1 : 0;
  return count;
}

}  // namespace tsm::testing
