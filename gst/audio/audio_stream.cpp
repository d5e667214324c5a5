#include "audio/audio_stream.h"

#include "glue/log.h"
#include "timeline/translate.h"

#define TSM_AUDIO_CAPS(layouts) \
  "audio/x-raw, format = (string) { " GST_AUDIO_NE(F32) ", " GST_AUDIO_NE(F64) ", " GST_AUDIO_NE(S32) \
  ", " GST_AUDIO_NE(S24_32) ", " GST_AUDIO_NE(S24) ", " GST_AUDIO_NE(S16)                            \
  " }, rate = (int) [ 8000, 192000 ], channels = (int) [ 1, 64 ], "                                  \
  "layout = (string) " layouts

namespace tsm::gst {
namespace {

static_assert(min_sample_rate == 8000 && max_sample_rate == 192000 && max_channels == 64);

// Both pads carry the same format, but only the sink pad takes either layout.
bool answer_caps(GstQuery* query, GstPad* pad, GstPad* other_pad) {
  const auto other_limits = own(gst_pad_get_pad_template_caps(other_pad));
  auto beyond = own(gst_caps_make_writable(gst_pad_peer_query_caps(other_pad, other_limits.get())));
  for (guint i = 0; i < gst_caps_get_size(beyond.get()); ++i) {
    gst_structure_remove_field(gst_caps_get_structure(beyond.get(), i), "layout");
  }
  const auto limits = own(gst_pad_get_pad_template_caps(pad));
  auto result = own(gst_caps_intersect_full(beyond.get(), limits.get(), GST_CAPS_INTERSECT_FIRST));
  GstCaps* filter = nullptr;
  gst_query_parse_caps(query, &filter);
  if (filter != nullptr)
    result.reset(gst_caps_intersect_full(filter, result.get(), GST_CAPS_INTERSECT_FIRST));
  gst_query_set_caps_result(query, result.get());
  return true;
}

}  // namespace

const char* const AudioStream::sink_caps = TSM_AUDIO_CAPS("{ interleaved, non-interleaved }");
const char* const AudioStream::src_caps = TSM_AUDIO_CAPS("interleaved");

GstFlowReturn AudioStream::chain(Owned<GstBuffer> buffer) {
  GST_CAT_LOG_OBJECT(stream_log(), element(), "taking %" GST_PTR_FORMAT, buffer.get());
  flow().expect_flow();
  return flow().take_buffer(std::move(buffer));
}

bool AudioStream::sink_event(Owned<GstEvent> event) {
  GST_CAT_DEBUG_OBJECT(stream_log(), element(), "taking %" GST_PTR_FORMAT, event.get());
  if (!event_is(GST_EVENT_TYPE_SERIALIZED, event.get())) return Element::sink_event(std::move(event));
  flow().expect_flow();
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_CAPS:
      return set_caps(std::move(event));
    case GST_EVENT_SEGMENT:
      return flow().set_segment(std::move(event));
    case GST_EVENT_GAP:
      return flow().pass_gap(std::move(event));
    case GST_EVENT_FLUSH_STOP:
      flow().flush(resets_time(event.get()));
      break;
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_STREAM_START:
    case GST_EVENT_STREAM_GROUP_DONE:
      flow().drain();
      break;
    case GST_EVENT_EOS:
      // Downstream must see the end even if the element's last task fails.
      try {
        flow().end_stream();
      } catch (const std::exception& error) {
        post_error(error);
      }
      break;
    default:
      return flow().pass_in_place(std::move(event));
  }
  return Element::sink_event(std::move(event));
}

bool AudioStream::set_caps(Owned<GstEvent> event) {
  GstCaps* caps = nullptr;
  gst_event_parse_caps(event.get(), &caps);
  GstAudioInfo info;
  if (!gst_audio_info_from_caps(&info, caps)) return false;
  flow().set_format(info);
  const auto interleaved = own(gst_caps_copy(caps));
  gst_caps_set_simple(interleaved.get(), "layout", G_TYPE_STRING, "interleaved", nullptr);
  return Element::sink_event(in_place_of(event.get(), gst_event_new_caps(interleaved.get())));
}

bool AudioStream::sink_query(GstQuery* query) {
  if (GST_QUERY_TYPE(query) == GST_QUERY_CAPS) return answer_caps(query, sink_pad(), src_pad());
  // Incoming buffers never go downstream, so its pools and metas are of no use upstream.
  if (GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION) return false;
  return Element::sink_query(query);
}

bool AudioStream::src_query(GstQuery* query) {
  if (GST_QUERY_TYPE(query) == GST_QUERY_CAPS) return answer_caps(query, src_pad(), sink_pad());
  if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY)
    return answer_latency({}, flow().latency(), sink_pad(), query);
  return answer_position(query) || Element::src_query(query);
}

bool AudioStream::answer_position(GstQuery* query) {
  if (GST_QUERY_TYPE(query) != GST_QUERY_POSITION) return false;
  GstFormat format = GST_FORMAT_UNDEFINED;
  gst_query_parse_position(query, &format, nullptr);
  const Nanoseconds position = flow().position();
  if (format != GST_FORMAT_TIME || position < 0) return false;
  gst_query_set_position(query, format, position);
  return true;
}

}  // namespace tsm::gst
