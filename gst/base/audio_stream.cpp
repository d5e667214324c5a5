#include "base/audio_stream.h"

#include <algorithm>

#include "timeline/translate.h"

#define TSM_AUDIO_CAPS(layouts) \
  "audio/x-raw, format = (string) { " GST_AUDIO_NE(F32) ", " GST_AUDIO_NE(F64) ", " GST_AUDIO_NE(S32) \
  ", " GST_AUDIO_NE(S16) " }, rate = (int) [ 8000, 192000 ], channels = (int) [ 1, 64 ], "           \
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

// A stream that counts bytes or samples gets a timeline that starts at 0.
GstSegment time_segment_of(GstEvent* event) {
  GstSegment segment;
  gst_event_copy_segment(event, &segment);
  if (segment.format != GST_FORMAT_TIME) gst_segment_init(&segment, GST_FORMAT_TIME);
  return segment;
}

}  // namespace

const char* const AudioStream::sink_caps = TSM_AUDIO_CAPS("{ interleaved, non-interleaved }");
const char* const AudioStream::src_caps = TSM_AUDIO_CAPS("interleaved");

AudioStream::AudioStream(GstElement* element, bool retimes)
    : Element(element),
      outlet_(src_pad(), playhead_),
      retimes_(retimes),
      rate_changes_(sink_pad(), src_pad()) {}

void AudioStream::start() {
  take_settings();
  playhead_ = Playhead(pace());
  flush(true);
}

void AudioStream::stop() {
  flush(true);
  processor_.reset();
  pump_.reset();
  latency_ = 0;
}

void AudioStream::flush(bool resets_time) {
  if (const auto change = rate_changes_.take()) playhead_.change_instant_rate(*change, 0);
  playhead_.flush(resets_time);
  outlet_.flush();
  before_segment_.reset();
  reverse_piece_ = {};
  running_ = follows_sound_ = segment_is_outdated_ = false;
  reached_ = 0;
  settles_at_.reset();
}

bool AudioStream::sink_event(Owned<GstEvent> event) {
  if ((gst_event_type_get_flags(GST_EVENT_TYPE(event.get())) & GST_EVENT_TYPE_SERIALIZED) != 0)
    outlet_.expect_flow();
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_CAPS:
      return set_caps(std::move(event));
    case GST_EVENT_SEGMENT:
      return set_segment(std::move(event));
    case GST_EVENT_GAP:
      return pass_gap(std::move(event));
    case GST_EVENT_FLUSH_STOP: {
      gboolean resets_time = TRUE;
      gst_event_parse_flush_stop(event.get(), &resets_time);
      flush(resets_time);
      break;
    }
    case GST_EVENT_STREAM_START:
    case GST_EVENT_STREAM_GROUP_DONE:
      drain();
      break;
    case GST_EVENT_SEGMENT_DONE: {
      drain();
      GstFormat format = GST_FORMAT_UNDEFINED;
      gint64 position = -1;
      gst_event_parse_segment_done(event.get(), &format, &position);
      if (format != GST_FORMAT_TIME) break;
      position = static_cast<gint64>(playhead_.timeline().output_time(position));
      event = in_place_of(event.get(), gst_event_new_segment_done(format, position));
      break;
    }
    case GST_EVENT_EOS:
      // Downstream must see the end even if the element's last task fails.
      try {
        drain();
        if (processor_) on_end_of_stream(*processor_);
      } catch (const std::exception& error) {
        post_error(error);
      }
      break;
    case GST_EVENT_TAG:
    case GST_EVENT_TOC:
      event = translate_downstream(newest_timeline(), std::move(event));
      break;
    default:
      break;
  }
  return Element::sink_event(std::move(event));
}

bool AudioStream::set_caps(Owned<GstEvent> event) {
  GstCaps* caps = nullptr;
  gst_event_parse_caps(event.get(), &caps);
  GstAudioInfo info;
  if (!gst_audio_info_from_caps(&info, caps)) return false;
  if (!pump_ || !gst_audio_info_is_equal(&info, &info_)) {
    drain();
    if (info.rate != info_.rate || info.channels != info_.channels) processor_.reset();
    info_ = info;
    pump_.emplace(info);
    follow_settings();
    prepare_processor();
  }
  const auto interleaved = own(gst_caps_copy(caps));
  gst_caps_set_simple(interleaved.get(), "layout", G_TYPE_STRING, "interleaved", nullptr);
  return Element::sink_event(in_place_of(event.get(), gst_event_new_caps(interleaved.get())));
}

bool AudioStream::set_segment(Owned<GstEvent> event) {
  // Demuxers repeat a segment to move its end, which must not put a seam into the sound.
  if (running_ && playhead_.update_segment(time_segment_of(event.get()))) {
    outlet_.set_original_segment(std::move(event));
    return outlet_.move_segment_end(tempo_is_controlled());
  }
  drain();
  if (const auto change = rate_changes_.take()) playhead_.change_instant_rate(*change, reached_);
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(event.get(), &segment);
  has_timestamps_ = segment->format == GST_FORMAT_TIME;
  before_segment_.emplace(playhead_, reached_);
  outlet_.set_original_segment(std::move(event));

  // A controller's value at the start of the segment decides the segment's own times.
  playhead_.start_segment(time_segment_of(outlet_.original_segment()), reached_);
  follow_controllers(0);
  if (take_settings() == Change::rebuild) processor_is_stale_ = true;
  return start_segment();
}

bool AudioStream::start_segment() {
  if (!before_segment_) return false;
  const auto& [earlier_playhead, earlier_end] = *before_segment_;
  playhead_ = earlier_playhead;
  playhead_.change_pace(pace().value_or(Pace{}), earlier_end);
  playhead_.start_segment(time_segment_of(outlet_.original_segment()), earlier_end);
  reached_ = 0;
  follows_sound_ = segment_is_outdated_ = false;
  settles_at_.reset();
  // A processor holds the map as it runs in one direction.
  if (playhead_.timeline().map() != nullptr) processor_is_stale_ = true;
  const bool sent = outlet_.begin_segment(tempo_is_controlled());
  if (pump_) prepare_processor();
  return sent;
}

bool AudioStream::pass_gap(Owned<GstEvent> event) {
  drain();
  follow_settings();
  follow_rate_change_at_rest();
  before_segment_.reset();
  GstClockTime timestamp = 0;
  GstClockTime duration = 0;
  gst_event_parse_gap(event.get(), &timestamp, &duration);
  const Nanoseconds span = GST_CLOCK_TIME_IS_VALID(duration) ? signed_time(duration) : 0;
  const Nanoseconds elapsed = playhead_.elapsed_at(timestamp, span);
  reached_ = std::max(reached_, elapsed + span);
  follows_sound_ = false;
  if (!retimes_) return Element::sink_event(std::move(event));

  const Nanoseconds begin = outlet_.joined(playhead_.place(std::max<Nanoseconds>(elapsed, 0)));
  const Nanoseconds end = std::max(begin, playhead_.place(std::max<Nanoseconds>(elapsed + span, 0)));
  correct_segment(begin, end);
  return outlet_.send_gap(event.get(), begin, end);
}

bool AudioStream::src_event(Owned<GstEvent> event) {
  if (!retimes_) return Element::src_event(std::move(event));
  if (is_instant_seek(event.get())) return rate_changes_.seek(std::move(event));
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_INSTANT_RATE_SYNC_TIME) {
    event = rate_changes_.receive(std::move(event));
  }
  event = translate_upstream(newest_timeline(), std::move(event));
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
  if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) return answer_latency(query);
  if (GST_QUERY_TYPE(query) == GST_QUERY_POSITION) {
    GstFormat format = GST_FORMAT_UNDEFINED;
    gst_query_parse_position(query, &format, nullptr);
    if (const Nanoseconds position = outlet_.position(); format == GST_FORMAT_TIME && position >= 0) {
      gst_query_set_position(query, format, position);
      return true;
    }
  }
  if (asks_about_time(query)) return answer_from_upstream(newest_timeline(), sink_pad(), query);
  return Element::src_query(query);
}

bool AudioStream::answer_latency(GstQuery* query) {
  if (!gst_pad_peer_query(sink_pad(), query)) return false;
  gboolean live = FALSE;
  GstClockTime least = 0;
  GstClockTime most = 0;
  gst_query_parse_latency(query, &live, &least, &most);
  const GstClockTime own_latency = latency_;
  gst_query_set_latency(query, live, least + own_latency,
                        GST_CLOCK_TIME_IS_VALID(most) ? most + own_latency : most);
  return true;
}

}  // namespace tsm::gst
