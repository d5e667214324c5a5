#include <stdexcept>

#include "elements/retime/cut_follower.h"
#include "elements/retime/pause_follower.h"
#include "elements/retime/retimed_caps.h"
#include "elements/retime/retimed_segment.h"
#include "glue/log.h"
#include "player/player_link.h"
#include "plugin.h"
#include "timeline/timeline_settings.h"
#include "timeline/translate.h"

namespace tsm::gst {
namespace {

// A container may round a frame rate by this share. 24 and 24000/1001 differ by three times as much.
constexpr double frame_rate_tolerance = 0.0003;

struct RetimeSettings : TimelineSettings {
  SinkProbes sink_probes = SinkProbes::automatic;
  /// Not a property: the frame rate in the incoming caps.
  Fraction caps_fps;

  static Properties<RetimeSettings> describe() {
    Properties<RetimeSettings> properties;
    add_to(properties, Access::writable);
    properties.add(sink_probes_spec(), &RetimeSettings::sink_probes, Change::none);
    return properties;
  }

  [[nodiscard]] bool takes_rate_from_caps() const { return target_fps.is_set() && !source_fps.is_set(); }
  [[nodiscard]] Timeline timeline() const {
    return timeline_from(source_fps.is_set() ? source_fps : caps_fps);
  }
  [[nodiscard]] CapsMap caps_map() const {
    return {timeline(),
            takes_rate_from_caps() ? std::optional(target_fps.ratio() * Ratio(tempo)) : std::nullopt};
  }
};

class Retime final : public Configurable<RetimeSettings>, private PlayerHooks {
 public:
  static constexpr const char* sink_caps = "ANY";
  static constexpr const char* src_caps = "ANY";

  explicit Retime(GstElement* element)
      : Configurable(element),
        player_(sink_pad(), src_pad(), ChangeSchedule::Role::video, *this),
        pauses_(element, sink_pad(), src_pad(), segment_) {}

  void start() override {
    reload(&TimelineSettings::time_map);
    edit_settings([](RetimeSettings& settings) { settings.caps_fps = {}; });
    check_settings();
    if (!settings().takes_rate_from_caps()) settings().warn_of_lone_frame_rate(element());
    timeline_ = player_.start();
    checked_fps_.reset();
    segment_ = {};
    cuts_.flush();
    pauses_.start();
  }

  void stop() override {
    player_.stop();
    pauses_.stop();
  }

  GstFlowReturn chain(Owned<GstBuffer> buffer) override {
    const GstClockTime shown_at = GST_BUFFER_PTS(buffer.get());
    const GstClockTime start = GST_CLOCK_TIME_IS_VALID(shown_at) ? shown_at : GST_BUFFER_DTS(buffer.get());
    fill_wait(start);
    follow_changes(GST_BUFFER_DTS_OR_PTS(buffer.get()));
    reach(start, GST_BUFFER_DURATION(buffer.get()));
    if (!cuts_.keeps(buffer.get(), segment_)) {
      GST_CAT_LOG_OBJECT(retime_log(), element(), "cutting %" GST_PTR_FORMAT, buffer.get());
      return GST_FLOW_OK;
    }
    // Copies only the times and flags; the payload is shared.
    GstBuffer* moved = gst_buffer_make_writable(buffer.release());
    GST_BUFFER_DURATION(moved) = pauses_.duration(start, GST_BUFFER_DURATION(moved));
    GST_BUFFER_PTS(moved) = pauses_.timestamp(shown_at);
    GST_BUFFER_DTS(moved) = pauses_.decoding_time(GST_BUFFER_DTS(moved), shown_at);
    const GstClockTime running_time =
        gst_segment_to_running_time(&pauses_.segment(), GST_FORMAT_TIME, GST_BUFFER_PTS(moved));
    if (GST_CLOCK_TIME_IS_VALID(running_time))
      player_.before_output(signed_time(running_time), timeline_.tempo().value());
    GST_CAT_LOG_OBJECT(retime_log(), element(), "sending %" GST_PTR_FORMAT, moved);
    return gst_pad_push(src_pad(), moved);
  }

  bool sink_event(Owned<GstEvent> event) override {
    GST_CAT_DEBUG_OBJECT(retime_log(), element(), "taking %" GST_PTR_FORMAT, event.get());
    player_.see(event.get());
    switch (GST_EVENT_TYPE(event.get())) {
      case GST_EVENT_STREAM_START: {
        auto flags = GST_STREAM_FLAG_NONE;
        gst_event_parse_stream_flags(event.get(), &flags);
        const bool is_sparse = (flags & GST_STREAM_FLAG_SPARSE) != 0;
        player_.schedule.set_sparse(is_sparse);
        pauses_.set_stream(event.get(), is_sparse);
        return Element::sink_event(std::move(event));
      }
      case GST_EVENT_CAPS:
        return pass_caps(event.get());
      case GST_EVENT_SEGMENT:
        return pass_segment(event.get());
      case GST_EVENT_GAP:
        return pass_gap(event.get());
      case GST_EVENT_SEGMENT_DONE:
        return Element::sink_event(moved_segment_done(
            std::move(event), [&](GstClockTime time) { return segment_.timestamp(time); }));
      case GST_EVENT_FLUSH_STOP:
        if (resets_time(event.get())) segment_ = {};
        cuts_.flush();
        pauses_.flush();
        return Element::sink_event(std::move(event));
      default:
        return Element::sink_event(translate_downstream(newest_timeline(), std::move(event)));
    }
  }

  bool src_event(Owned<GstEvent> event) override {
    return player_.src_event(pauses_.moved_upstream(std::move(event)));
  }

  bool sink_query(GstQuery* query) override {
    switch (GST_QUERY_TYPE(query)) {
      case GST_QUERY_CAPS:
        return answer_caps(query, src_pad(), &CapsMap::output, &CapsMap::input);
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
        return answer_caps(query, sink_pad(), &CapsMap::input, &CapsMap::output);
      case GST_QUERY_CONVERT:
        return answer_conversion(query);
      case GST_QUERY_LATENCY:
        return player_.answer_latency(0, query);
      default:
        return Element::src_query(query);
    }
  }

 private:
  void on_property_set() override { player_.announce(false); }
  [[nodiscard]] Timeline newest_timeline() const override { return with_settings(&RetimeSettings::timeline); }
  [[nodiscard]] SinkProbes sink_probes() const override {
    return with_settings(&RetimeSettings::sink_probes);
  }

  void check_settings() {
    if (refresh_settings() != Change::none) settings().time_map.check();
  }

  /// Negative where the timestamp has none.
  [[nodiscard]] Nanoseconds input_running_time(GstClockTime timestamp) const {
    const GstClockTime time = gst_segment_to_running_time(&segment_.input(), GST_FORMAT_TIME, timestamp);
    return GST_CLOCK_TIME_IS_VALID(time) ? signed_time(time) : -1;
  }

  void reach(GstClockTime start, GstClockTime duration) {
    if (const Nanoseconds time = input_running_time(start); time >= 0) {
      player_.schedule.reach(time + (GST_CLOCK_TIME_IS_VALID(duration) ? signed_time(duration) : 0));
    }
    if (pauses_.reach(start, duration)) push_segment(current_segment().get());
  }

  void fill_wait(GstClockTime timestamp) {
    pauses_.fill_wait(timestamp, [this](Owned<GstEvent> gap) { pass_gap(gap.get()); });
  }

  [[nodiscard]] Owned<GstEvent> current_segment() const {
    return own(gst_pad_get_sticky_event(sink_pad(), GST_EVENT_SEGMENT, 0));
  }

  /// Muxers refuse new caps, so the first ones decide whether the frame rate is variable.
  [[nodiscard]] bool follows_pauses() const {
    return gst_pad_has_current_caps(src_pad()) ? has_variable_rate_.load() : pauses_.has_uneven_audio();
  }

  [[nodiscard]] CapsMap newest_caps_map() const {
    CapsMap map = with_settings(&RetimeSettings::caps_map);
    map.follows_pauses = follows_pauses();
    return map;
  }

  /// Sends the caps again if the timeline has changed their frame rate.
  void renew_caps() {
    const auto input = own(gst_pad_get_current_caps(sink_pad()));
    const auto sent = own(gst_pad_get_current_caps(src_pad()));
    if (!input) return;
    const auto output = CapsMap{timeline_, {}, has_variable_rate_}.output(input.get());
    if (sent && gst_caps_is_equal(sent.get(), output.get()) != FALSE) return;
    gst_pad_push_event(src_pad(), gst_event_new_caps(output.get()));
  }

  /// Before the buffer or gap at `timestamp`. In reverse play, changes wait for the next segment.
  void follow_changes(GstClockTime timestamp) {
    check_settings();
    player_.before_input();
    if (player_.schedule.is_empty() && timeline_ == segment_.timeline()) return;
    const Nanoseconds now = input_running_time(timestamp);
    if (now < 0 || segment_.input().rate < 0) return;
    bool changed = timeline_ != segment_.timeline() && segment_.change_timeline(timeline_, timestamp);
    while (const auto due = player_.schedule.take(now)) {
      // The audio may change between two frames of video.
      const GstSegment& input = segment_.input();
      const GstClockTime from =
          due->running_time
              ? gst_segment_position_from_running_time(&input, GST_FORMAT_TIME,
                                                       std::max<GstClockTime>(*due->running_time, input.base))
              : timestamp;
      timeline_ = due->timeline;
      changed = segment_.change_timeline(timeline_, std::min(from, timestamp)) || changed;
    }
    if (changed) send_segment(current_segment().get());
  }

  /// For caps and segments, which take the changes that are due by then.
  void take_changes(Nanoseconds running_time) {
    check_settings();
    while (const auto due = player_.schedule.take(running_time)) timeline_ = due->timeline;
  }

  bool send_segment(GstEvent* original) {
    renew_caps();
    pauses_.begin_segment();
    return push_segment(original);
  }

  bool push_segment(GstEvent* original) {
    GST_CAT_DEBUG_OBJECT(retime_log(), element(), "at tempo %g, sending %" GST_SEGMENT_FORMAT,
                         timeline_.tempo().value(), &pauses_.segment());
    auto event = player_.event_for(pauses_.segment(), timeline_);
    return Element::sink_event(original != nullptr ? in_place_of(original, event.release())
                                                   : std::move(event));
  }

  bool pass_caps(GstEvent* event) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    const Fraction fps = frame_rate_of(caps);
    edit_settings([&](RetimeSettings& settings) { settings.caps_fps = fps; });
    if (player_.schedule.announce(true)) post(gst_message_new_duration_changed(object()));
    take_changes(-1);
    if (std::exchange(checked_fps_, fps) != fps) check_frame_rate(fps);
    cuts_.set_caps(caps);
    pauses_.set_coded_video(cuts_.is_coded_video());
    has_variable_rate_ = follows_pauses();
    return Element::sink_event(in_place_of(
        event, gst_event_new_caps(CapsMap{timeline_, {}, has_variable_rate_}.output(caps).get())));
  }

  void check_frame_rate(Fraction fps) const {
    const Fraction source = settings().source_fps;
    if (settings().takes_rate_from_caps() && !fps.is_set()) {
      GST_ELEMENT_WARNING(element(), LIBRARY, SETTINGS,
                          ("The stream states no frame rate, so target-fps does nothing without source-fps"),
                          (nullptr));
    } else if (source.is_set() && fps.is_set() &&
               std::abs((fps.ratio() / source.ratio()).value() - 1) > frame_rate_tolerance) {
      GST_ELEMENT_WARNING(element(), LIBRARY, SETTINGS,
                          ("source-fps is %d/%d, but the stream has %d/%d frames a second", source.numerator,
                           source.denominator, fps.numerator, fps.denominator),
                          (nullptr));
    }
  }

  bool pass_segment(GstEvent* event) {
    const GstSegment* segment = nullptr;
    gst_event_parse_segment(event, &segment);
    if (segment->format != GST_FORMAT_TIME) {
      throw std::invalid_argument(
          "The stream has no times to change: put a demuxer or a parser before retime");
    }
    take_changes(segment->rate < 0 ? farthest_time : signed_time(segment->base));
    player_.forget_segments();
    segment_.start(*segment, timeline_, player_.schedule.seek_target());
    return send_segment(event);
  }

  bool pass_gap(GstEvent* event) {
    GstClockTime start = 0;
    GstClockTime duration = 0;
    gst_event_parse_gap(event, &start, &duration);
    fill_wait(start);
    follow_changes(start);
    reach(start, duration);
    return Element::sink_event(moved_gap(event, pauses_.timestamp(start), pauses_.duration(start, duration)));
  }

  using MoveCaps = Owned<GstCaps> (CapsMap::*)(const GstCaps*) const;

  bool answer_caps(GstQuery* query, GstPad* other_pad, MoveCaps there, MoveCaps back) const {
    const CapsMap map = newest_caps_map();
    GstCaps* filter = nullptr;
    gst_query_parse_caps(query, &filter);
    const auto moved_filter = filter != nullptr ? (map.*there)(filter) : nullptr;
    auto caps = (map.*back)(own(gst_pad_peer_query_caps(other_pad, moved_filter.get())).get());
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
    if (asked) set_caps(newest_caps_map().output(asked.get()).get());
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

  PlayerLink player_;
  std::atomic<bool> has_variable_rate_ = false;

  // The streaming thread's.
  Timeline timeline_;
  RetimedSegment segment_;
  PauseFollower pauses_;
  CutFollower cuts_;
  std::optional<Fraction> checked_fps_;
};

}  // namespace

bool register_retime(GstPlugin* plugin) {
  return register_element<Retime>(plugin,
                                  {"retime", "GstTsmRetime", "Retimer", "Filter/Effect/Rate/Video/Subtitle",
                                   "Changes the speed of any stream by scaling its times, without decoding"});
}

}  // namespace tsm::gst
