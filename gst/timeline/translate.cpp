#include "timeline/translate.h"

#include <algorithm>

#include "glue/log.h"

namespace tsm::gst {
namespace {

// Samples scale like time as long as the tempo is constant.
bool scales(const Timeline& timeline, GstFormat format) {
  return format == GST_FORMAT_TIME || (format == GST_FORMAT_DEFAULT && timeline.map() == nullptr);
}

gint64 output_value(const Timeline& timeline, gint64 value) {
  return value < 0 ? value : static_cast<gint64>(timeline.output_time(value));
}

gint64 earliest_output_value(const Timeline& timeline, gint64 value) {
  return value < 0 ? value : static_cast<gint64>(timeline.earliest_output_time(value));
}

Owned<GstTagList> moved_tags(const Timeline& timeline, const GstTagList* tags) {
  auto moved = own(gst_tag_list_copy(tags));
  guint64 duration = 0;
  if (gst_tag_list_get_uint64(tags, GST_TAG_DURATION, &duration)) {
    gst_tag_list_add(moved.get(), GST_TAG_MERGE_REPLACE, GST_TAG_DURATION, timeline.output_time(duration),
                     nullptr);
  }
  return moved;
}

GstTocEntry* moved_entry(const Timeline& timeline, const GstTocEntry* entry) {
  GstTocEntry* moved = gst_toc_entry_new(gst_toc_entry_get_entry_type(entry), gst_toc_entry_get_uid(entry));
  gint64 start = -1;
  gint64 stop = -1;
  gst_toc_entry_get_start_stop_times(entry, &start, &stop);
  gst_toc_entry_set_start_stop_times(moved, output_value(timeline, start), output_value(timeline, stop));
  GstTocLoopType loop = GST_TOC_LOOP_NONE;
  gint repeats = 0;
  gst_toc_entry_get_loop(entry, &loop, &repeats);
  gst_toc_entry_set_loop(moved, loop, repeats);
  if (const GstTagList* tags = gst_toc_entry_get_tags(entry)) {
    gst_toc_entry_set_tags(moved, moved_tags(timeline, tags).release());
  }
  for (GList* item = gst_toc_entry_get_sub_entries(entry); item != nullptr; item = item->next) {
    gst_toc_entry_append_sub_entry(moved, moved_entry(timeline, static_cast<GstTocEntry*>(item->data)));
  }
  return moved;
}

GstEvent* moved_toc_event(const Timeline& timeline, GstEvent* event) {
  GstToc* parsed = nullptr;
  gboolean updated = FALSE;
  gst_event_parse_toc(event, &parsed, &updated);
  const auto toc = own(parsed);
  const auto moved = own(gst_toc_new(gst_toc_get_scope(toc.get())));
  if (const GstTagList* tags = gst_toc_get_tags(toc.get())) {
    gst_toc_set_tags(moved.get(), moved_tags(timeline, tags).release());
  }
  for (GList* item = gst_toc_get_entries(toc.get()); item != nullptr; item = item->next) {
    gst_toc_append_entry(moved.get(), moved_entry(timeline, static_cast<GstTocEntry*>(item->data)));
  }
  return gst_event_new_toc(moved.get(), updated);
}

Owned<GstEvent> moved_seek(const Timeline& timeline, Owned<GstEvent> event) {
  const Seek seek(event.get());
  if (seek.format == GST_FORMAT_PERCENT) return event;
  if (!scales(timeline, seek.format)) return nullptr;

  const auto target = [&](GstSeekType type, gint64 value) -> gint64 {
    if (type == GST_SEEK_TYPE_END) return timeline.tempo().times(value);
    return type == GST_SEEK_TYPE_SET && value >= 0 ? static_cast<gint64>(timeline.input_time(value)) : value;
  };
  // Editing a copy keeps the fields that other elements have added.
  event.reset(gst_event_make_writable(event.release()));
  gst_structure_set(gst_event_writable_structure(event.get()), "cur", G_TYPE_INT64,
                    target(seek.start_type, seek.start), "stop", G_TYPE_INT64,
                    target(seek.stop_type, seek.stop), nullptr);
  return event;
}

GstEvent* moved_qos(Ratio tempo, GstEvent* event) {
  GstQOSType type = GST_QOS_TYPE_OVERFLOW;
  gdouble proportion = 1;
  GstClockTimeDiff lateness = 0;
  GstClockTime time = 0;
  gst_event_parse_qos(event, &type, &proportion, &lateness, &time);
  time = Timeline(tempo).input_time(time);
  lateness = tempo.times(lateness);
  if (GST_CLOCK_TIME_IS_VALID(time)) lateness = std::max(lateness, -static_cast<GstClockTimeDiff>(time));
  return gst_event_new_qos(type, proportion, lateness, time);
}

template <class Ask>
Latency ask_latency(Ask ask) {
  const auto query = own(gst_query_new_latency());
  gboolean live = FALSE;
  GstClockTime least = 0;
  GstClockTime most = 0;
  if (ask(query.get())) gst_query_parse_latency(query.get(), &live, &least, &most);
  return {live != FALSE, signed_time(least), signed_time(most)};
}

}  // namespace

Latency Latency::of(GstPad* src_pad) {
  return ask_latency([=](GstQuery* query) { return src_pad != nullptr && gst_pad_query(src_pad, query); });
}

Latency Latency::of(GstElement* sink) {
  return ask_latency([=](GstQuery* query) { return gst_element_query(sink, query); });
}

Owned<GstEvent> translate_downstream(const Timeline& timeline, Owned<GstEvent> event) {
  if (timeline.is_identity()) return event;
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_TOC) {
    return in_place_of(event.get(), moved_toc_event(timeline, event.get()));
  }
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_TAG) {
    GstTagList* tags = nullptr;
    gst_event_parse_tag(event.get(), &tags);
    return in_place_of(event.get(), gst_event_new_tag(moved_tags(timeline, tags).release()));
  }
  return event;
}

Owned<GstEvent> translate_upstream(const Timeline& timeline, Owned<GstEvent> event) {
  if (timeline.is_identity()) return event;
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_SEEK) return moved_seek(timeline, std::move(event));
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_QOS) {
    auto moved = own(moved_qos(timeline.tempo(), event.get()));
    gst_event_set_seqnum(moved.get(), gst_event_get_seqnum(event.get()));
    return moved;
  }
  return event;
}

bool answer_latency(Ratio tempo, GstClockTime own_latency, GstPad* sink_pad, GstQuery* query) {
  if (!gst_pad_peer_query(sink_pad, query)) return false;
  gboolean live = FALSE;
  GstClockTime least = 0;
  GstClockTime most = 0;
  gst_query_parse_latency(query, &live, &least, &most);
  const auto moved = [&](GstClockTime latency) {
    return GST_CLOCK_TIME_IS_VALID(latency) ? Timeline(tempo).output_time(latency) + own_latency : latency;
  };
  gst_query_set_latency(query, live, moved(least), moved(most));
  GST_CAT_DEBUG_OBJECT(
      latency_log(), sink_pad, "upstream has %.1f ms, at tempo %g; with %.1f ms here, %.1f ms",
      in_milliseconds(least), tempo.value(), in_milliseconds(own_latency), in_milliseconds(moved(least)));
  return true;
}

bool asks_about_time(GstQuery* query) {
  const GstQueryType type = GST_QUERY_TYPE(query);
  return type == GST_QUERY_POSITION || type == GST_QUERY_DURATION || type == GST_QUERY_SEEKING ||
         type == GST_QUERY_SEGMENT;
}

bool answer_from_upstream(const Timeline& timeline, GstPad* sink_pad, GstQuery* query) {
  if (!gst_pad_peer_query(sink_pad, query)) return false;
  if (timeline.is_identity()) return true;

  GstFormat format = GST_FORMAT_UNDEFINED;
  gint64 first = -1;
  gint64 last = -1;
  const auto moved = [&](gint64 value) {
    return scales(timeline, format) ? output_value(timeline, value) : value;
  };
  const auto moved_start = [&](gint64 value) {
    return scales(timeline, format) ? earliest_output_value(timeline, value) : value;
  };
  switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_POSITION:
      gst_query_parse_position(query, &format, &first);
      gst_query_set_position(query, format, moved_start(first));
      break;
    case GST_QUERY_DURATION:
      gst_query_parse_duration(query, &format, &last);
      gst_query_set_duration(query, format, moved(last));
      break;
    case GST_QUERY_SEEKING: {
      gboolean seekable = FALSE;
      gst_query_parse_seeking(query, &format, &seekable, &first, &last);
      gst_query_set_seeking(query, format, seekable, moved_start(first), moved(last));
      break;
    }
    case GST_QUERY_SEGMENT: {
      gdouble rate = 1;
      gst_query_parse_segment(query, &rate, &format, &first, &last);
      gst_query_set_segment(query, rate, format, moved_start(first), moved(last));
      break;
    }
    default:
      return true;
  }
  return scales(timeline, format) || format == GST_FORMAT_PERCENT;
}

}  // namespace tsm::gst
