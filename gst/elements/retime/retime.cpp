#include <stdexcept>

#include "elements/retime/cut_follower.h"
#include "elements/retime/retimed_caps.h"
#include "elements/retime/retimed_segment.h"
#include "glue/element.h"
#include "glue/log.h"
#include "player/paused_seek.h"
#include "player/sinks.h"
#include "player/survey.h"
#include "plugin.h"
#include "timeline/change_schedule.h"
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

  explicit Retime(GstElement* element)
      : Configurable(element),
        schedule_(src_pad(), ChangeSchedule::Role::picture, [this] { return newest_timeline(); }),
        sinks_(element, sink_pad(), src_pad()),
        paused_seek_(element, sink_pad(), src_pad(), schedule_) {}

  void set_property(std::size_t index, const GValue* value) override {
    Configurable::set_property(index, value);
    if (!schedule_.announce(false)) return;
    post(gst_message_new_duration_changed(object()));
    paused_seek_.request();
  }

  void start() override {
    // The file may have been written or changed since it was named.
    edit_settings([](RetimeSettings& settings) { settings.load_time_map(); }, Change::rebuild);
    check_settings();
    settings().warn_of_lone_frame_rate(element());
    timeline_ = schedule_.join(pipeline_of(element()).get());
    segment_ = {};
    cuts_.flush();
  }

  void play() override { sinks_.watch_new_sinks(); }

  void stop() override {
    sinks_.forget();
    schedule_.leave();
    paused_seek_.forget_segments();
  }

  GstFlowReturn chain(Owned<GstBuffer> buffer) override {
    const GstClockTime shown_at = GST_BUFFER_PTS(buffer.get());
    const GstClockTime start = GST_CLOCK_TIME_IS_VALID(shown_at) ? shown_at : GST_BUFFER_DTS(buffer.get());
    follow_changes(GST_BUFFER_DTS_OR_PTS(buffer.get()));
    reach(start, GST_BUFFER_DURATION(buffer.get()));
    if (!cuts_.keeps(buffer.get(), segment_)) {
      GST_CAT_LOG_OBJECT(retime_log(), element(), "cutting %" GST_PTR_FORMAT, buffer.get());
      return GST_FLOW_OK;
    }
    // Copies only the times and flags; the payload is shared.
    GstBuffer* moved = gst_buffer_make_writable(buffer.release());
    GST_BUFFER_DURATION(moved) = segment_.duration(start, GST_BUFFER_DURATION(moved));
    GST_BUFFER_PTS(moved) = segment_.timestamp(shown_at);
    GST_BUFFER_DTS(moved) = segment_.decoding_time(GST_BUFFER_DTS(moved), shown_at);
    GST_CAT_LOG_OBJECT(retime_log(), element(), "sending %" GST_PTR_FORMAT, moved);
    return gst_pad_push(src_pad(), moved);
  }

  bool sink_event(Owned<GstEvent> event) override {
    GST_CAT_DEBUG_OBJECT(retime_log(), element(), "taking %" GST_PTR_FORMAT, event.get());
    switch (GST_EVENT_TYPE(event.get())) {
      case GST_EVENT_STREAM_START: {
        auto flags = GST_STREAM_FLAG_NONE;
        gst_event_parse_stream_flags(event.get(), &flags);
        schedule_.set_sparse((flags & GST_STREAM_FLAG_SPARSE) != 0);
        return Element::sink_event(std::move(event));
      }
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
        schedule_.flush();
        paused_seek_.forget_segments();
        cuts_.flush();
        return Element::sink_event(std::move(event));
      }
      default:
        return Element::sink_event(translate_downstream(newest_timeline(), std::move(event)));
    }
  }

  bool src_event(Owned<GstEvent> event) override {
    if (GST_EVENT_TYPE(event.get()) != GST_EVENT_SEEK) {
      return Element::src_event(translate_upstream(newest_timeline(), std::move(event)));
    }
    GstFormat format = GST_FORMAT_TIME;
    gst_event_parse_seek(event.get(), nullptr, &format, nullptr, nullptr, nullptr, nullptr, nullptr);
    schedule_.note_seek(seek_target_of(event.get()));
    const Timeline timeline = schedule_.timeline_of_seek(event.get());
    // Frames and bytes are the same on both sides.
    if (format == GST_FORMAT_TIME) event = translate_upstream(timeline, std::move(event));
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
        return answer_latency(newest_timeline().tempo(), 0, sink_pad(), query);
      default:
        return Element::src_query(query);
    }
  }

 private:
  /// For any thread.
  [[nodiscard]] Timeline newest_timeline() const {
    return with_settings([](const RetimeSettings& settings) { return settings.timeline(); });
  }

  void check_settings() {
    if (refresh_settings() != Change::none) settings().check();
  }

  /// Negative where the timestamp has none.
  [[nodiscard]] Nanoseconds input_running_time(GstClockTime timestamp) const {
    const GstClockTime time = gst_segment_to_running_time(&segment_.input(), GST_FORMAT_TIME, timestamp);
    return GST_CLOCK_TIME_IS_VALID(time) ? signed_time(time) : -1;
  }

  void reach(GstClockTime start, GstClockTime duration) {
    if (const Nanoseconds time = input_running_time(start); time >= 0) {
      schedule_.reach(time + (GST_CLOCK_TIME_IS_VALID(duration) ? signed_time(duration) : 0));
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

  /// Before the buffer or gap at `timestamp`. In reverse play, changes wait for the next segment.
  void follow_changes(GstClockTime timestamp) {
    check_settings();
    sinks_.follow_links();
    if (schedule_.is_empty() && timeline_ == segment_.timeline()) return;
    const Nanoseconds now = input_running_time(timestamp);
    if (now < 0 || segment_.input().rate < 0) return;
    bool changed = timeline_ != segment_.timeline() && segment_.change_timeline(timeline_, timestamp);
    while (const auto due = schedule_.take(now)) {
      // The audio may change between two pictures.
      const GstSegment& input = segment_.input();
      const GstClockTime from =
          due->running_time
              ? gst_segment_position_from_running_time(&input, GST_FORMAT_TIME,
                                                       std::max<GstClockTime>(*due->running_time, input.base))
              : timestamp;
      timeline_ = due->timeline;
      changed = segment_.change_timeline(timeline_, std::min(from, timestamp)) || changed;
    }
    if (changed) send_segment(own(gst_pad_get_sticky_event(sink_pad(), GST_EVENT_SEGMENT, 0)).get());
  }

  /// For caps and segments, which take the changes that are due by then.
  void take_changes(Nanoseconds running_time) {
    check_settings();
    while (const auto due = schedule_.take(running_time)) timeline_ = due->timeline;
  }

  bool send_segment(GstEvent* original) {
    GST_CAT_DEBUG_OBJECT(retime_log(), element(), "at tempo %g, sending %" GST_SEGMENT_FORMAT,
                         timeline_.tempo().value(), &segment_.output());
    renew_caps();
    paused_seek_.note_segment(segment_.output(), timeline_);
    sinks_.check_live_source(timeline_.tempo().value());
    GstEvent* event = gst_event_new_segment(&segment_.output());
    return Element::sink_event(original != nullptr ? in_place_of(original, event) : own(event));
  }

  bool pass_caps(GstEvent* event) {
    take_changes(-1);
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    cuts_.set_caps(caps);
    return Element::sink_event(in_place_of(event, gst_event_new_caps(output_caps(timeline_, caps).get())));
  }

  bool pass_segment(GstEvent* event) {
    const GstSegment* segment = nullptr;
    gst_event_parse_segment(event, &segment);
    if (segment->format != GST_FORMAT_TIME) {
      throw std::invalid_argument(
          "The stream has no times to change: put a demuxer or a parser before retime");
    }
    sinks_.find();
    take_changes(segment->rate < 0 ? farthest_time : signed_time(segment->base));
    paused_seek_.forget_segments();
    segment_.start(*segment, timeline_, schedule_.seek_target());
    return send_segment(event);
  }

  bool pass_gap(GstEvent* event) {
    GstClockTime start = 0;
    GstClockTime duration = 0;
    GstGapFlags flags{};
    gst_event_parse_gap(event, &start, &duration);
    gst_event_parse_gap_flags(event, &flags);
    follow_changes(start);
    reach(start, duration);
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

  ChangeSchedule schedule_;
  Sinks sinks_;
  PausedSeek paused_seek_;

  // The streaming thread's.
  Timeline timeline_;
  RetimedSegment segment_;
  CutFollower cuts_;
};

}  // namespace

bool register_retime(GstPlugin* plugin) {
  return register_element<Retime>(plugin,
                                  {"retime", "GstTsmRetime", "Retimer", "Filter/Effect/Rate/Video/Subtitle",
                                   "Changes the speed of any stream by scaling its times, without decoding"});
}

}  // namespace tsm::gst
