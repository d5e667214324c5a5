#include "audio/audio_stream.h"

#include <cmath>

#include "glue/log.h"
#include "player/survey.h"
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

bool is_controlled(GstObject* object, const char* property) {
  const auto binding = own(GST_OBJECT_CAST(gst_object_get_control_binding(object, property)));
  return binding && !gst_control_binding_is_disabled(GST_CONTROL_BINDING(binding.get()));
}

}  // namespace

const char* const AudioStream::sink_caps = TSM_AUDIO_CAPS("{ interleaved, non-interleaved }");
const char* const AudioStream::src_caps = TSM_AUDIO_CAPS("interleaved");

AudioStream::AudioStream(GstElement* element, bool retimes)
    : Element(element),
      retimes_(retimes),
      rate_changes_(element, sink_pad(), src_pad()),
      schedule_(src_pad(), ChangeSchedule::Role::sound, [this] { return newest_pace().timeline; }),
      sinks_(element, sink_pad(), src_pad(), [this](double rate) { return can_play_at(rate); }),
      paused_seek_(element, sink_pad(), src_pad(), schedule_),
      flow_({element, src_pad(), retimes, *this, rate_changes_, schedule_, sinks_, paused_seek_}) {}

void AudioStream::start() {
  flow_.start(retimes_ ? schedule_.join(pipeline_of(element()).get()) : Timeline());
}

void AudioStream::stop() {
  flow_.stop();
  sinks_.forget();
  schedule_.leave();
}

bool AudioStream::tempo_is_controlled() const {
  return retimes_ && (is_controlled(object(), "tempo") || is_controlled(object(), "rate"));
}

void AudioStream::announce_settings() {
  if (!retimes_) return;
  const bool is_controlled = tempo_is_controlled();
  if (!schedule_.announce(is_controlled) || is_controlled) return;
  post(gst_message_new_duration_changed(object()));
  paused_seek_.request();
}

GstFlowReturn AudioStream::chain(Owned<GstBuffer> buffer) {
  GST_CAT_LOG_OBJECT(stream_log(), element(), "taking %" GST_PTR_FORMAT, buffer.get());
  flow_.expect_flow();
  return flow_.take_buffer(std::move(buffer));
}

bool AudioStream::sink_event(Owned<GstEvent> event) {
  GST_CAT_DEBUG_OBJECT(stream_log(), element(), "taking %" GST_PTR_FORMAT, event.get());
  if (!event_is(GST_EVENT_TYPE_SERIALIZED, event.get())) {
    if (GST_EVENT_TYPE(event.get()) == GST_EVENT_INSTANT_RATE_CHANGE) rate_changes_.note_request(event.get());
    return Element::sink_event(std::move(event));
  }
  flow_.expect_flow();
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_CAPS:
      return set_caps(std::move(event));
    case GST_EVENT_SEGMENT:
      return flow_.set_segment(std::move(event));
    case GST_EVENT_GAP:
      return flow_.pass_gap(std::move(event));
    case GST_EVENT_SEGMENT_DONE:
      return end_segment(std::move(event));
    case GST_EVENT_FLUSH_STOP: {
      gboolean resets_time = TRUE;
      gst_event_parse_flush_stop(event.get(), &resets_time);
      flow_.flush(resets_time);
      break;
    }
    case GST_EVENT_STREAM_START:
    case GST_EVENT_STREAM_GROUP_DONE:
      flow_.drain();
      break;
    case GST_EVENT_EOS:
      // Downstream must see the end even if the element's last task fails.
      try {
        flow_.end_stream();
      } catch (const std::exception& error) {
        post_error(error);
      }
      break;
    default:
      return flow_.pass_in_place(translate_downstream(newest_pace().timeline, std::move(event)));
  }
  return Element::sink_event(std::move(event));
}

bool AudioStream::set_caps(Owned<GstEvent> event) {
  GstCaps* caps = nullptr;
  gst_event_parse_caps(event.get(), &caps);
  GstAudioInfo info;
  if (!gst_audio_info_from_caps(&info, caps)) return false;
  flow_.set_format(info);
  const auto interleaved = own(gst_caps_copy(caps));
  gst_caps_set_simple(interleaved.get(), "layout", G_TYPE_STRING, "interleaved", nullptr);
  return Element::sink_event(in_place_of(event.get(), gst_event_new_caps(interleaved.get())));
}

bool AudioStream::end_segment(Owned<GstEvent> event) {
  flow_.drain();
  GstFormat format = GST_FORMAT_UNDEFINED;
  gint64 position = -1;
  gst_event_parse_segment_done(event.get(), &format, &position);
  if (format == GST_FORMAT_TIME) {
    position = static_cast<gint64>(flow_.playhead().timeline().output_time(position));
    event = in_place_of(event.get(), gst_event_new_segment_done(format, position));
  }
  return Element::sink_event(std::move(event));
}

bool AudioStream::src_event(Owned<GstEvent> event) {
  if (!retimes_) return Element::src_event(std::move(event));
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_SEEK) return seek(std::move(event));
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_INSTANT_RATE_SYNC_TIME) {
    event = rate_changes_.receive(std::move(event));
  }
  return Element::src_event(translate_upstream(newest_pace().timeline, std::move(event)));
}

bool AudioStream::can_play_at(double rate) const {
  // What the settings cannot do at any rate is an error of its own.
  if (std::abs(rate) == 1) return true;
  const Pace pace = newest_pace();
  return std::isfinite(rate) &&
         can_work_at({pace.timeline.tempo(), Ratio(std::abs(rate) / pace.output_rate)});
}

bool AudioStream::seek(Owned<GstEvent> event) {
  GST_CAT_DEBUG_OBJECT(rate_log(), element(), "taking %" GST_PTR_FORMAT, event.get());
  gdouble rate = 1;
  gst_event_parse_seek(event.get(), &rate, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr);
  if (!can_play_at(rate)) {
    GST_CAT_WARNING_OBJECT(rate_log(), element(), "refusing a seek: these settings cannot play at rate %g",
                           rate);
    return false;
  }
  if (is_instant_seek(event.get())) return rate_changes_.seek(std::move(event));
  schedule_.note_seek(seek_target_of(event.get()));
  const Timeline timeline = schedule_.timeline_of_seek(event.get());
  event = translate_upstream(timeline, std::move(event));
  return event && Element::src_event(std::move(event));
}

bool AudioStream::sink_query(GstQuery* query) {
  if (GST_QUERY_TYPE(query) == GST_QUERY_CAPS) return answer_caps(query, sink_pad(), src_pad());
  // Incoming buffers never go downstream, so its pools and metas are of no use upstream.
  if (GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION) return false;
  return Element::sink_query(query);
}

bool AudioStream::src_query(GstQuery* query) {
  if (GST_QUERY_TYPE(query) == GST_QUERY_CAPS) return answer_caps(query, src_pad(), sink_pad());
  if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) {
    return answer_latency(newest_pace().timeline.tempo(), flow_.latency(), sink_pad(), query);
  }
  if (GST_QUERY_TYPE(query) == GST_QUERY_POSITION) {
    GstFormat format = GST_FORMAT_UNDEFINED;
    gst_query_parse_position(query, &format, nullptr);
    if (const Nanoseconds position = flow_.position(); format == GST_FORMAT_TIME && position >= 0) {
      gst_query_set_position(query, format, position);
      return true;
    }
  }
  if (asks_about_time(query)) return answer_from_upstream(newest_pace().timeline, sink_pad(), query);
  return Element::src_query(query);
}

}  // namespace tsm::gst
