#include "player/sink_gate.h"

#include <gst/audio/audio.h>
#include <gst/base/gstbasesink.h>

#include <algorithm>
#include <cmath>

#include "glue/log.h"
#include "timeline/translate.h"

namespace tsm::gst {
namespace {

constexpr const char* recall_end_name = "GstTsmRecallEnd";
constexpr const char* refused_seek_name = "GstTsmRefusedSeek";
// Marks the event that takes a change back, which is for the sink alone.
constexpr const char* undo_field = "tsm-undo";
// A resampler moves the ends of buffers by less than this.
constexpr Nanoseconds buffer_rounding = GST_MSECOND / 4;
// A position that is this far off for the length of one picture is not worth waiting for that picture.
constexpr Nanoseconds harmless_position_error = 100 * GST_MSECOND;
// Bounds how long the next change waits for the sink to catch up.
constexpr Nanoseconds most_owed = 50 * GST_MSECOND;
// Dropping a queue's audio takes a few milliseconds, unless a flush or a shutdown cuts it short.
constexpr std::chrono::milliseconds longest_drop{100};
// Nothing announces that a pad is being shut down, so a waiting thread looks this often.
constexpr std::chrono::milliseconds shutdown_poll{5};

const GstSegment& segment_in(GstEvent* event) {
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(event, &segment);
  return *segment;
}

bool has_flag(GstPad* pad, GstPadFlags flag) {
  GST_OBJECT_LOCK(pad);
  const bool is_set = GST_OBJECT_FLAG_IS_SET(pad, flag);
  GST_OBJECT_UNLOCK(pad);
  return is_set;
}

// The part of a forward segment from a running time on.
GstSegment rest_of(GstSegment segment, Nanoseconds running_time) {
  const GstClockTime from = std::max<GstClockTime>(running_time, segment.base);
  const GstClockTime start = gst_segment_position_from_running_time(&segment, GST_FORMAT_TIME, from);
  if (!GST_CLOCK_TIME_IS_VALID(start)) return segment;
  if (segment.applied_rate > 0) segment.time = stream_time_of(segment, signed_time(start));
  segment.start = segment.position = start;
  segment.offset = 0;
  segment.base = from;
  return segment;
}

// Takes the buffer.
GstBuffer* shortened(GstBuffer* buffer, Nanoseconds duration, GstPad* pad) {
  const auto caps = own(gst_pad_get_current_caps(pad));
  GstAudioInfo info;
  if (!caps || !gst_audio_info_from_caps(&info, caps.get())) return buffer;
  const gsize frames = gst_util_uint64_scale_int_round(duration, info.rate, GST_SECOND);
  if (frames == 0 || frames * info.bpf >= gst_buffer_get_size(buffer)) return buffer;
  const GstClockTime timestamp = GST_BUFFER_PTS(buffer);
  buffer = gst_buffer_make_writable(gst_audio_buffer_truncate(buffer, info.bpf, 0, frames));
  GST_BUFFER_PTS(buffer) = timestamp;
  GST_BUFFER_DURATION(buffer) = duration;
  return buffer;
}

Nanoseconds scaled_span(Nanoseconds span, double factor) {
  return bounded(std::llround(std::clamp(static_cast<double>(span) * factor, -1e18, 1e18)));
}

}  // namespace

SinkGate::SinkGate(Owned<GstElement> sink, Owned<GstPad> feeding_pad, std::weak_ptr<Listener> listener)
    : sink_(std::move(sink)), feeding_pad_(std::move(feeding_pad)), listener_(std::move(listener)) {}

std::shared_ptr<SinkGate> SinkGate::attach(GstPad* sink_pad, std::weak_ptr<Listener> listener) {
  auto sink = own(gst_pad_get_parent_element(sink_pad));
  auto feeding_pad = own(gst_pad_get_peer(sink_pad));
  if (!sink || !feeding_pad) return nullptr;
  using Shared = std::shared_ptr<SinkGate>;
  auto gate = std::make_shared<SinkGate>(std::move(sink), std::move(feeding_pad), std::move(listener));
  GstPad* pad = gate->feeding_pad_.get();
  constexpr auto types =
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_BOTH | GST_PAD_PROBE_TYPE_EVENT_FLUSH;

  const std::lock_guard lock(gate->mutex_);
  gate->probe_ = gst_pad_add_probe(
      pad, static_cast<GstPadProbeType>(types),
      [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer self) {
        return (*static_cast<Shared*>(self))->on_probe(info);
      },
      new Shared(gate), [](gpointer self) { delete static_cast<Shared*>(self); });
  // A pad keeps its segment without its own offset.
  if (const auto kept = own(gst_pad_get_sticky_event(pad, GST_EVENT_SEGMENT, 0))) {
    GstSegment segment = segment_in(kept.get());
    gst_segment_offset_running_time(&segment, segment.format, gst_pad_get_offset(pad));
    gate->segment_ = in_place_of(kept.get(), gst_event_new_segment(&segment));
  }
  GST_CAT_DEBUG_OBJECT(sinks_log(), gate->sink(), "watching this sink");
  return gate;
}

void SinkGate::detach() {
  open();
  gst_pad_remove_probe(feeding_pad_.get(), probe_);
}

GstPad* SinkGate::sink_pad() const { return GST_BASE_SINK_PAD(sink()); }

bool SinkGate::is_linked() const { return own(gst_pad_get_peer(sink_pad())) == feeding_pad_; }

void SinkGate::hold() {
  const std::lock_guard lock(mutex_);
  ++holders_;
}

void SinkGate::release() {
  const std::lock_guard lock(mutex_);
  --holders_;
}

bool SinkGate::is_held() const {
  const std::lock_guard lock(mutex_);
  return holders_ > 0;
}

bool SinkGate::loses_position() const {
  const std::lock_guard lock(mutex_);
  if (!segment_) return false;
  const GstSegment& segment = segment_in(segment_.get());
  return segment.format == GST_FORMAT_TIME && segment.rate > 0 &&
         std::abs(signed_time(segment.start) - signed_time(segment.time)) > harmless_position_error;
}

void SinkGate::close(std::chrono::milliseconds longest) {
  const std::lock_guard lock(mutex_);
  closed_until_ = std::chrono::steady_clock::now() + longest;
}

void SinkGate::wait_until_idle(std::chrono::milliseconds longest) {
  if (has_flag(sink_pad(), GST_PAD_FLAG_EOS)) return;
  std::unique_lock lock(mutex_);
  if (!changed_.wait_for(lock, longest, [&] { return is_idle_; })) owed_ = 0;
}

void SinkGate::open() {
  const std::lock_guard lock(mutex_);
  closed_until_ = {};
  is_idle_ = false;
  changed_.notify_all();
}

// A thread that the gate has let go passes even if the gate is closed again at once, and with as much audio
// as the wait has cost. So the sink is fed however fast the changes come.
void SinkGate::wait_while_closed(Nanoseconds duration) {
  using Clock = std::chrono::steady_clock;
  std::unique_lock lock(mutex_);
  const auto is_closed = [&] { return Clock::now() < closed_until_; };
  if (owed_ == 0 && is_closed()) {
    const auto start = Clock::now();
    is_idle_ = true;
    changed_.notify_all();
    while (is_idle_ && is_closed() && !has_flag(feeding_pad_.get(), GST_PAD_FLAG_FLUSHING)) {
      changed_.wait_for(lock, shutdown_poll);
    }
    is_idle_ = false;
    if (holders_ > 0) owed_ = std::min(std::chrono::nanoseconds(Clock::now() - start).count(), most_owed);
  }
  owed_ = std::max<Nanoseconds>(owed_ - duration, 0);
}

std::optional<Nanoseconds> SinkGate::passed_until() const {
  const std::lock_guard lock(mutex_);
  return passed_until_;
}

std::optional<Nanoseconds> SinkGate::recall(Nanoseconds earliest, Nanoseconds sent_until) {
  const std::lock_guard lock(mutex_);
  const Nanoseconds from = std::max(earliest, passed_until_.value_or(earliest));
  if (from > sent_until - buffer_rounding) return std::nullopt;
  recalls_.push_back({from, sent_until});
  return from;
}

void SinkGate::wait_for_room(Nanoseconds running_time) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, longest_drop, [&] { return !dropped_until_ || running_time <= *dropped_until_; });
}

Owned<GstEvent> SinkGate::recall_end() {
  return own(gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty(recall_end_name)));
}

GstPadProbeReturn SinkGate::on_probe(GstPadProbeInfo* info) {
  if ((info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) return on_buffer(info);
  const bool is_upstream = (info->type & GST_PAD_PROBE_TYPE_EVENT_UPSTREAM) != 0;
  const GstPadProbeReturn result =
      is_upstream ? on_upstream_event(info) : on_downstream_event(GST_PAD_PROBE_INFO_EVENT(info));
  // A sticky event that is dropped, and not handled, comes again before every buffer.
  if (result == GST_PAD_PROBE_HANDLED) gst_event_unref(GST_PAD_PROBE_INFO_EVENT(info));
  return result;
}

GstPadProbeReturn SinkGate::on_buffer(GstPadProbeInfo* info) {
  GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
  sinks_thread_ = std::this_thread::get_id();
  if (const auto listener = listener_.lock()) listener->before_data(*this);
  const Verdict verdict = judge(buffer);
  if (verdict.drop) return GST_PAD_PROBE_DROP;
  if (verdict.kept_duration)
    info->data = buffer = shortened(buffer, *verdict.kept_duration, feeding_pad_.get());
  if (verdict.resync) {
    // Without the flag, an audio sink puts a buffer behind the last one, wherever that ended.
    info->data = buffer = gst_buffer_make_writable(buffer);
    GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_RESYNC);
  }
  wait_while_closed(signed_time(GST_BUFFER_DURATION(buffer)));
  restore_segment();
  return GST_PAD_PROBE_OK;
}

SinkGate::Verdict SinkGate::judge(GstBuffer* buffer) {
  const std::lock_guard lock(mutex_);
  if (holders_ == 0 || !segment_ || segment_in(segment_.get()).format != GST_FORMAT_TIME) return {};
  const GstClockTime running_time =
      gst_segment_to_running_time(&segment_in(segment_.get()), GST_FORMAT_TIME, GST_BUFFER_PTS(buffer));
  if (!GST_CLOCK_TIME_IS_VALID(running_time) || !GST_BUFFER_DURATION_IS_VALID(buffer)) return {};
  const Nanoseconds begin = signed_time(running_time);
  // Should an element on the way swallow the recall's end, the audio returns after what was recalled.
  while (!recalls_.empty() && begin > recalls_.front().until + buffer_rounding) recalls_.pop_front();
  if (!recalls_.empty() && begin >= recalls_.front().from - buffer_rounding) {
    dropped_until_ = recalls_.front().until;
    return {.drop = true};
  }
  if (std::exchange(dropped_until_, std::nullopt)) changed_.notify_all();
  const double rate = std::abs(segment_in(segment_.get()).rate);
  Verdict verdict{.resync = std::exchange(may_have_resampled_, false)};
  passed_until_ = begin + scaled_span(signed_time(GST_BUFFER_DURATION(buffer)), 1 / rate);
  // An element on the way may have cut the audio into other buffers.
  if (!recalls_.empty() && *passed_until_ > recalls_.front().from + buffer_rounding) {
    passed_until_ = recalls_.front().from;
    verdict.kept_duration = scaled_span(*passed_until_ - begin, rate);
  }
  return verdict;
}

GstPadProbeReturn SinkGate::on_downstream_event(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_INSTANT_RATE_CHANGE: {
      const auto listener = listener_.lock();
      if (!listener) break;
      listener->on_rate_request(event, sinks_thread_.load() == std::this_thread::get_id());
      return GST_PAD_PROBE_HANDLED;
    }
    case GST_EVENT_SEGMENT: {
      wait_while_closed();
      std::unique_lock lock(mutex_);
      segment_ = share(event);
      segment_is_lost_ = change_.has_value();
      if (!segment_is_lost_) break;
      lock.unlock();
      restore_segment();
      return GST_PAD_PROBE_HANDLED;
    }
    case GST_EVENT_GAP:
    case GST_EVENT_EOS:
      if (const auto listener = listener_.lock()) listener->before_data(*this);
      wait_while_closed();
      restore_segment();
      break;
    case GST_EVENT_FLUSH_STOP:
      on_flush_stop(event);
      break;
    case GST_EVENT_CUSTOM_DOWNSTREAM: {
      if (!gst_event_has_name(event, recall_end_name)) break;
      const std::lock_guard lock(mutex_);
      if (!recalls_.empty()) recalls_.pop_front();
      return GST_PAD_PROBE_HANDLED;
    }
    default:
      break;
  }
  return GST_PAD_PROBE_OK;
}

void SinkGate::on_flush_stop(GstEvent* event) {
  gboolean resets_time = TRUE;
  gst_event_parse_flush_stop(event, &resets_time);
  {
    const std::lock_guard lock(mutex_);
    segment_.reset();
    segment_is_lost_ = false;
    passed_until_.reset();
    recalls_.clear();
    dropped_until_.reset();
    if (resets_time) change_.reset();
  }
  const auto listener = listener_.lock();
  if (listener && resets_time) listener->on_flush(gst_event_get_seqnum(event));
}

GstPadProbeReturn SinkGate::on_upstream_event(GstPadProbeInfo* info) {
  GstEvent* event = GST_PAD_PROBE_INFO_EVENT(info);
  if (GST_EVENT_TYPE(event) == GST_EVENT_INSTANT_RATE_SYNC_TIME) {
    if (gst_structure_has_field(gst_event_get_structure(event), undo_field)) return GST_PAD_PROBE_HANDLED;
    on_sync_time(event);
  } else if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK && !is_held()) {
    gdouble rate = 1;
    gst_event_parse_seek(event, &rate, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr);
    // This seek would pass by the element that cannot follow it. A probe cannot make an event fail, so one
    // that no element knows goes on in its place.
    if (const auto listener = listener_.lock(); listener && !listener->allows_seek(rate)) {
      GST_CAT_WARNING_OBJECT(rate_log(), sink(), "refusing a seek: the sound cannot play at rate %g", rate);
      gst_event_unref(event);
      info->data =
          gst_event_new_custom(GST_EVENT_CUSTOM_UPSTREAM, gst_structure_new_empty(refused_seek_name));
    }
  }
  return GST_PAD_PROBE_OK;
}

void SinkGate::on_sync_time(GstEvent* event) {
  gdouble multiplier = 1;
  GstClockTime running_time = 0;
  GstClockTime upstream_time = 0;
  gst_event_parse_instant_rate_sync_time(event, &multiplier, &running_time, &upstream_time);
  const bool held = is_held();
  if (held) {
    GstEvent* undo = gst_event_new_instant_rate_sync_time(1, running_time, running_time);
    gst_event_set_seqnum(undo, gst_event_get_seqnum(event));
    gst_structure_set(gst_event_writable_structure(undo), undo_field, G_TYPE_BOOLEAN, TRUE, nullptr);
    gst_element_send_event(sink(), undo);
    GST_CAT_DEBUG_OBJECT(sinks_log(), sink(), "took the change to %g back: the sink stays at rate 1",
                         multiplier);
  }
  {
    const std::lock_guard lock(mutex_);
    change_.reset();
    if (!held) change_ = {std::abs(multiplier), signed_time(running_time), signed_time(upstream_time)};
    segment_is_lost_ = true;
    may_have_resampled_ = may_have_resampled_ || (held && !is_idle_);
  }
  // A sink that is busy with a buffer gets its segment before the next one.
  if (GST_PAD_STREAM_TRYLOCK(sink_pad())) {
    restore_segment();
    GST_PAD_STREAM_UNLOCK(sink_pad());
  }
  if (const auto listener = listener_.lock())
    listener->on_rate_change(gst_event_get_seqnum(event), multiplier);
}

void SinkGate::restore_segment() {
  std::unique_lock lock(mutex_);
  if (!std::exchange(segment_is_lost_, false) || !segment_) return;
  const auto original = share(segment_.get());
  const std::optional<InstantRate> change = change_;
  lock.unlock();

  const auto send = [&](const GstSegment& segment) {
    GST_CAT_LOG_OBJECT(sinks_log(), sink(), "sending %" GST_SEGMENT_FORMAT, &segment);
    gst_pad_send_event(sink_pad(), in_place_of(original.get(), gst_event_new_segment(&segment)).release());
  };
  GstSegment segment = segment_in(original.get());
  if (!change || segment.format != GST_FORMAT_TIME) return send(segment);
  if (segment.rate > 0) {
    segment = rest_of(segment, change->upstream_time);
  } else if (signed_time(segment.base) < change->upstream_time) {
    return;  // The change came within this segment, and the sink has it right.
  }
  send(segment);

  // GstBaseSink multiplies the time since the change where it should divide. Asking where the segment has
  // landed keeps this right for a version that does not.
  const Nanoseconds since_change = signed_time(segment.base) - change->upstream_time;
  const Nanoseconds wanted = change->running_time + scaled_span(since_change, 1 / change->multiplier);
  GST_OBJECT_LOCK(sink());
  const Nanoseconds landed = signed_time(GST_BASE_SINK(sink())->segment.base);
  GST_OBJECT_UNLOCK(sink());
  if (std::abs(landed - wanted) < GST_MSECOND) return;
  GST_CAT_DEBUG_OBJECT(sinks_log(), sink(), "moving a segment from %.1f to %.1f ms", in_milliseconds(landed),
                       in_milliseconds(wanted));
  segment.base = std::max<Nanoseconds>(
      change->upstream_time + scaled_span(wanted - change->running_time, 1 / change->multiplier), 0);
  send(segment);
}

}  // namespace tsm::gst
