#include <stdexcept>

#include "base/element.h"
#include "plugin.h"
#include "retime/retimed_caps.h"
#include "retime/retimed_segment.h"
#include "timeline/timeline_settings.h"
#include "timeline/translate.h"

namespace tsm::gst {
namespace {

struct RetimeSettings : TimelineSettings {
  static Properties<RetimeSettings> describe() {
    Properties<RetimeSettings> properties;
    add_to(properties, Access::writable);
    return properties;
  }
};

class Retime final : public Configurable<RetimeSettings> {
 public:
  static constexpr const char* sink_caps = "ANY";
  static constexpr const char* src_caps = "ANY";

  using Configurable::Configurable;

  void start() override {
    // The file may have been written or changed since it was named.
    edit_settings([](RetimeSettings& settings) { settings.load_time_map(); }, Change::rebuild);
    follow_settings();
    settings().warn_of_lone_frame_rate(element());
    segment_ = {};
  }

  GstFlowReturn chain(Owned<GstBuffer> buffer) override {
    change_timeline_at(GST_BUFFER_DTS_OR_PTS(buffer.get()));
    // Copies only the times and flags; the payload is shared.
    GstBuffer* moved = gst_buffer_make_writable(buffer.release());
    const GstClockTime start = GST_BUFFER_PTS_IS_VALID(moved) ? GST_BUFFER_PTS(moved) : GST_BUFFER_DTS(moved);
    GST_BUFFER_DURATION(moved) = segment_.duration(start, GST_BUFFER_DURATION(moved));
    GST_BUFFER_PTS(moved) = segment_.timestamp(GST_BUFFER_PTS(moved));
    GST_BUFFER_DTS(moved) = segment_.timestamp(GST_BUFFER_DTS(moved));
    return gst_pad_push(src_pad(), moved);
  }

  bool sink_event(Owned<GstEvent> event) override {
    switch (GST_EVENT_TYPE(event.get())) {
      case GST_EVENT_CAPS:
        return pass_caps(event.get());
      case GST_EVENT_SEGMENT:
        return pass_segment(event.get());
      case GST_EVENT_GAP:
        return pass_gap(event.get());
      case GST_EVENT_SEGMENT_DONE:
        return pass_segment_done(std::move(event));
      case GST_EVENT_FLUSH_STOP: {
        gboolean resets_time = FALSE;
        gst_event_parse_flush_stop(event.get(), &resets_time);
        if (resets_time != FALSE) segment_ = {};
        return Element::sink_event(std::move(event));
      }
      default:
        return Element::sink_event(translate_downstream(newest_timeline(), std::move(event)));
    }
  }

  bool src_event(Owned<GstEvent> event) override {
    GstFormat format = GST_FORMAT_TIME;
    if (GST_EVENT_TYPE(event.get()) == GST_EVENT_SEEK) {
      gst_event_parse_seek(event.get(), nullptr, &format, nullptr, nullptr, nullptr, nullptr, nullptr);
    }
    // Frames and bytes are the same on both sides.
    if (format == GST_FORMAT_TIME) event = translate_upstream(newest_timeline(), std::move(event));
    return Element::src_event(std::move(event));
  }

  bool sink_query(GstQuery* query) override {
    switch (GST_QUERY_TYPE(query)) {
      case GST_QUERY_CAPS:
        return answer_caps(query, src_pad(), output_caps, input_caps);
      case GST_QUERY_ACCEPT_CAPS:
      case GST_QUERY_ALLOCATION:
        return ask_with_output_caps(query);
      default:
        return Element::sink_query(query);
    }
  }

  bool src_query(GstQuery* query) override {
    if (asks_about_time(query)) return answer_about_time(query);
    switch (GST_QUERY_TYPE(query)) {
      case GST_QUERY_CAPS:
        return answer_caps(query, sink_pad(), input_caps, output_caps);
      case GST_QUERY_CONVERT:
        return answer_conversion(query);
      case GST_QUERY_LATENCY:
        return answer_latency(query);
      default:
        return Element::src_query(query);
    }
  }

 private:
  /// For any thread.
  [[nodiscard]] Timeline newest_timeline() const {
    return with_settings([](const RetimeSettings& settings) { return settings.timeline(); });
  }

  void follow_settings() {
    if (refresh_settings() == Change::none) return;
    settings().check();
    if (const Timeline timeline = settings().timeline(); timeline != timeline_) {
      timeline_ = timeline;
      segment_is_stale_ = true;
      post(gst_message_new_duration_changed(object()));
    }
  }

  /// Sends the caps again if the timeline has changed their frame rate.
  void renew_caps() {
    const auto input = own(gst_pad_get_current_caps(sink_pad()));
    const auto sent = own(gst_pad_get_current_caps(src_pad()));
    if (!input) return;
    const auto output = output_caps(timeline_, input.get());
    if (sent && gst_caps_is_equal(sent.get(), output.get()) != FALSE) return;
    gst_pad_push_event(src_pad(), gst_event_new_caps(output.get()));
  }

  void change_timeline_at(GstClockTime timestamp) {
    follow_settings();
    if (!segment_is_stale_ || !segment_.change_timeline(timeline_, timestamp)) return;
    renew_caps();
    send_segment(own(gst_pad_get_sticky_event(sink_pad(), GST_EVENT_SEGMENT, 0)).get());
  }

  bool send_segment(GstEvent* original) {
    segment_is_stale_ = false;
    GstEvent* event = gst_event_new_segment(&segment_.output());
    return Element::sink_event(original != nullptr ? in_place_of(original, event) : own(event));
  }

  bool pass_caps(GstEvent* event) {
    follow_settings();
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    return Element::sink_event(in_place_of(event, gst_event_new_caps(output_caps(timeline_, caps).get())));
  }

  bool pass_segment(GstEvent* event) {
    const GstSegment* segment = nullptr;
    gst_event_parse_segment(event, &segment);
    if (segment->format != GST_FORMAT_TIME) {
      throw std::invalid_argument(
          "The stream has no times to change: put a demuxer or a parser before retime");
    }
    follow_settings();
    if (segment_is_stale_) renew_caps();
    segment_.start(*segment, timeline_);
    return send_segment(event);
  }

  bool pass_gap(GstEvent* event) {
    GstClockTime start = 0;
    GstClockTime duration = 0;
    GstGapFlags flags{};
    gst_event_parse_gap(event, &start, &duration);
    gst_event_parse_gap_flags(event, &flags);
    change_timeline_at(start);
    GstEvent* moved = gst_event_new_gap(segment_.timestamp(start), segment_.duration(start, duration));
    gst_event_set_gap_flags(moved, flags);
    return Element::sink_event(in_place_of(event, moved));
  }

  bool pass_segment_done(Owned<GstEvent> event) {
    GstFormat format = GST_FORMAT_UNDEFINED;
    gint64 position = 0;
    gst_event_parse_segment_done(event.get(), &format, &position);
    if (format == GST_FORMAT_TIME) {
      event = in_place_of(event.get(), gst_event_new_segment_done(format, segment_.timestamp(position)));
    }
    return Element::sink_event(std::move(event));
  }

  using MoveCaps = Owned<GstCaps> (*)(const Timeline&, const GstCaps*);

  bool answer_caps(GstQuery* query, GstPad* other_pad, MoveCaps there, MoveCaps back) const {
    const Timeline timeline = newest_timeline();
    GstCaps* filter = nullptr;
    gst_query_parse_caps(query, &filter);
    const auto moved_filter = filter != nullptr ? there(timeline, filter) : nullptr;
    auto caps = back(timeline, own(gst_pad_peer_query_caps(other_pad, moved_filter.get())).get());
    if (filter != nullptr) caps = own(gst_caps_intersect_full(caps.get(), filter, GST_CAPS_INTERSECT_FIRST));
    gst_query_set_caps_result(query, caps.get());
    return true;
  }

  /// Swapping the caps in place lets all of the answer, such as pools and metas, come back as it is.
  bool ask_with_output_caps(GstQuery* query) const {
    GstCaps* caps = nullptr;
    gst_structure_get(gst_query_get_structure(query), "caps", GST_TYPE_CAPS, &caps, nullptr);
    const auto asked = own(caps);
    const auto set_caps = [query](GstCaps* value) {
      gst_structure_set(gst_query_writable_structure(query), "caps", GST_TYPE_CAPS, value, nullptr);
    };
    if (asked) set_caps(output_caps(newest_timeline(), asked.get()).get());
    const bool answered = gst_pad_peer_query(src_pad(), query) != FALSE;
    set_caps(asked.get());
    if (answered || GST_QUERY_TYPE(query) != GST_QUERY_ACCEPT_CAPS) return answered;
    // Nothing is linked yet.
    gst_query_set_accept_caps_result(query, TRUE);
    return true;
  }

  bool answer_about_time(GstQuery* query) const {
    GstFormat format = GST_FORMAT_UNDEFINED;
    gst_structure_get(gst_query_get_structure(query), "format", GST_TYPE_FORMAT, &format, nullptr);
    return answer_from_upstream(format == GST_FORMAT_TIME ? newest_timeline() : Timeline(), sink_pad(),
                                query);
  }

  bool answer_conversion(GstQuery* query) const {
    const Timeline timeline = newest_timeline();
    GstFormat from = GST_FORMAT_UNDEFINED;
    GstFormat to = GST_FORMAT_UNDEFINED;
    gint64 value = 0;
    gint64 result = 0;
    gst_query_parse_convert(query, &from, &value, &to, nullptr);
    const gint64 upstream_value = from == GST_FORMAT_TIME ? timeline.input_time(value) : value;
    if (gst_pad_peer_query_convert(sink_pad(), from, upstream_value, to, &result) == FALSE) return false;
    if (to == GST_FORMAT_TIME)
      result = from == to ? value : static_cast<gint64>(timeline.output_time(result));
    gst_query_set_convert(query, from, value, to, result);
    return true;
  }

  bool answer_latency(GstQuery* query) const {
    if (gst_pad_peer_query(sink_pad(), query) == FALSE) return false;
    gboolean live = FALSE;
    GstClockTime least = 0;
    GstClockTime most = 0;
    gst_query_parse_latency(query, &live, &least, &most);
    const Timeline even(newest_timeline().tempo());
    gst_query_set_latency(query, live, even.output_time(least), even.output_time(most));
    return true;
  }

  // The streaming thread's.
  Timeline timeline_;
  RetimedSegment segment_;
  bool segment_is_stale_ = false;
};

}  // namespace

bool register_retime(GstPlugin* plugin) {
  return register_element<Retime>(plugin,
                                  {"retime", "GstTsmRetime", "Retimer", "Filter/Effect/Rate/Video/Subtitle",
                                   "Changes the speed of any stream by scaling its times, without decoding"});
}

}  // namespace tsm::gst
