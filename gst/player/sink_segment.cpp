#include "player/sink_segment.h"

#include <gst/audio/audio.h>

#include <utility>

#include "glue/graph.h"
#include "glue/log.h"
#include "timeline/segment.h"

namespace tsm::gst {
namespace {

// Marks the events that a SinkSegment sends, so that its probe knows them.
constexpr const char* correction_mark = "tsm-correction";
// A position that is this far off for the length of one video frame is not worth waiting for that frame.
constexpr Nanoseconds harmless_position_error = 100 * GST_MSECOND;

GstSegment segment_in_use(GstPad* sink_pad) {
  const auto sink = own(gst_pad_get_parent_element(sink_pad));
  if (!sink) return {};
  const ObjectLock lock(sink.get());
  return GST_BASE_SINK(sink.get())->segment;
}

// The sink's own pad may hold a corrected segment, so the pad before it is asked first.
Owned<GstEvent> last_segment_for(GstPad* sink_pad) {
  for (const auto& pad : {peer_of(sink_pad), share(sink_pad)}) {
    const auto kept = own(pad ? gst_pad_get_sticky_event(pad.get(), GST_EVENT_SEGMENT, 0) : nullptr);
    if (!kept) continue;
    GstSegment segment = segment_in(kept.get());
    // A source pad keeps its segment without its own offset.
    if (pad.get() != sink_pad)
      gst_segment_offset_running_time(&segment, segment.format, gst_pad_get_offset(pad.get()));
    return in_place_of(kept.get(), gst_event_new_segment(&segment));
  }
  return nullptr;
}

}  // namespace

std::shared_ptr<SinkSegment> SinkSegment::watch(GstPad* sink_pad) {
  auto self = shared_with<SinkSegment>(sink_pad, "tsm-sink-segment");
  constexpr int types = GST_PAD_PROBE_TYPE_DATA_BOTH | GST_PAD_PROBE_TYPE_EVENT_FLUSH;
  const std::lock_guard lock(self->mutex_);
  self->is_released_ = false;
  if (self->probe_ != 0) return self;
  self->probe_ = add_probe(sink_pad, types, [self](GstPadProbeInfo* info) { return self->on_probe(info); });
  self->segment_ = last_segment_for(sink_pad);
  self->change_.reset();
  return self;
}

void SinkSegment::release() {
  std::unique_lock lock(mutex_);
  is_released_ = true;
  is_to_be_held_ = false;
  if (!segment_on(pad_)) change_.reset();
  lock.unlock();
  detach_if_done();
}

void SinkSegment::detach_if_done() {
  std::unique_lock lock(mutex_);
  if (!is_released_ || (change_ && (is_held_ || segment_is_lost_))) return;
  is_held_ = false;
  const gulong probe = std::exchange(probe_, 0);
  lock.unlock();
  if (probe != 0) gst_pad_remove_probe(pad_, probe);
}

void SinkSegment::set_held(bool held, bool at_once) {
  std::unique_lock lock(mutex_);
  const bool starts = held && !std::exchange(is_to_be_held_, held) && at_once;
  is_to_be_held_ = held;
  if (!starts || std::exchange(is_held_, true) || !change_) return;
  const RateChange change = *change_;
  lock.unlock();
  take(change, true);
}

void SinkSegment::catch_up(const RateChange& change) {
  std::unique_lock lock(mutex_);
  if (change_) return;
  lock.unlock();
  take(change, true);
}

bool SinkSegment::is_held() const {
  const std::lock_guard lock(mutex_);
  return is_held_;
}

bool SinkSegment::loses_position() const {
  const auto segment = segment_on(pad_);
  return segment && segment->rate > 0 &&
         std::abs(signed_time(segment->start) - signed_time(segment->time)) > harmless_position_error;
}

std::optional<InstantRate> SinkSegment::change_in_force() const {
  const GstSegment used = segment_in_use(pad_);
  const std::lock_guard lock(mutex_);
  if (change_) return change_->rate;
  if (!segment_ || used.format != GST_FORMAT_TIME) return std::nullopt;
  const InputSegment given(segment_in(segment_.get()));
  const Nanoseconds first = InputSegment(used).timestamp({signed_time(used.offset)});
  return InstantRate{std::abs(used.rate / given.get().rate), signed_time(used.base),
                     given.running_time(given.time_at(first) - signed_time(given.get().offset))};
}

GstPadProbeReturn SinkSegment::on_probe(GstPadProbeInfo* info) {
  GstEvent* event = GST_IS_EVENT(info->data) ? GST_PAD_PROBE_INFO_EVENT(info) : nullptr;
  const GstEventType type = event != nullptr ? GST_EVENT_TYPE(event) : GST_EVENT_UNKNOWN;
  bool passes = true;
  if (type == GST_EVENT_INSTANT_RATE_SYNC_TIME) {
    if (has_mark(event, correction_mark)) return GST_PAD_PROBE_HANDLED;
    take({InstantRate::from(event), gst_event_get_seqnum(event)}, false);
  } else if (type == GST_EVENT_SEGMENT) {
    if (has_mark(event, correction_mark)) return GST_PAD_PROBE_OK;
    passes = on_segment(event);
  } else if (type == GST_EVENT_FLUSH_STOP) {
    const std::lock_guard lock(mutex_);
    segment_.reset();
    if (resets_time(event)) change_.reset();
  } else if (event == nullptr || type == GST_EVENT_GAP || type == GST_EVENT_EOS) {
    restore();
    const std::lock_guard lock(mutex_);
    if (GST_IS_BUFFER(info->data) && std::exchange(needs_resync_, false)) {
      // Without the flag, an audio sink puts a buffer behind the last one, wherever that ended.
      info->data = gst_buffer_make_writable(GST_PAD_PROBE_INFO_BUFFER(info));
      GST_BUFFER_FLAG_SET(GST_PAD_PROBE_INFO_BUFFER(info), GST_BUFFER_FLAG_RESYNC);
    }
  }
  detach_if_done();
  return passes ? GST_PAD_PROBE_OK : GST_PAD_PROBE_HANDLED;
}

// Returns whether the event itself is to go into the sink.
bool SinkSegment::on_segment(GstEvent* event) {
  const bool is_first = segment_in_use(pad_).format != GST_FORMAT_TIME;
  std::unique_lock lock(mutex_);
  segment_ = share(event);
  is_held_ = is_to_be_held_ || (is_held_ && has_mark(event, stretched_mark));
  // A sink that has been through READY has forgotten the change.
  if (is_first && is_released_) change_.reset();
  segment_is_lost_ = change_.has_value();
  // A sink takes a change only when it has a segment, so the first is corrected before the first buffer.
  if (!change_ || is_first) return true;
  lock.unlock();
  restore();
  return false;
}

void SinkSegment::take(const RateChange& change, bool may_have_resampled) {
  const auto sink = own(gst_pad_get_parent_element(pad_));
  const bool is_idle = GST_PAD_STREAM_TRYLOCK(pad_);
  {
    const std::lock_guard lock(mutex_);
    change_ = change;
    segment_is_lost_ = true;
    needs_resync_ = needs_resync_ || (is_held_ && (may_have_resampled || !is_idle));
  }
  // A sink that is busy with a buffer gets its segment before the next one.
  if (is_idle && segment_on(pad_)) {
    restore();
  } else if (is_held() || !GST_IS_AUDIO_BASE_SINK(sink.get())) {
    // This wakes a sink that waits for the clock. An audio sink keeps its lock while it waits for room, and
    // takes it again so soon that another thread may not get it for many buffers.
    tell_sink();
  }
  if (is_idle) GST_PAD_STREAM_UNLOCK(pad_);
}

void SinkSegment::tell_sink() {
  const auto sink = own(gst_pad_get_parent_element(pad_));
  if (!sink || segment_in_use(pad_).format != GST_FORMAT_TIME) return;
  std::unique_lock lock(mutex_);
  if (!change_) return;
  const InstantRate rate = change_->rate;
  auto event = own(gst_event_new_instant_rate_sync_time(is_held_ ? 1 : rate.multiplier, rate.running_time,
                                                        is_held_ ? rate.running_time : rate.upstream_time));
  gst_event_set_seqnum(event.get(), change_->seqnum);
  lock.unlock();
  GST_CAT_DEBUG_OBJECT(sinks_log(), sink.get(), "telling the sink %" GST_PTR_FORMAT, event.get());
  // gst_element_send_event() would wait for the sink's state lock, which a streaming thread must not do.
  GST_ELEMENT_GET_CLASS(sink.get())
      ->send_event(sink.get(), with_mark(std::move(event), correction_mark).release());
}

// With the sink's stream lock.
void SinkSegment::restore() {
  std::unique_lock lock(mutex_);
  if (!std::exchange(segment_is_lost_, false) || !segment_ || !change_) return;
  const auto original = share(segment_.get());
  const InstantRate rate = change_->rate;
  const bool held = is_held_;
  lock.unlock();

  const auto send = [&](GstSegment segment) {
    GST_CAT_LOG_OBJECT(sinks_log(), pad_, "sending %" GST_SEGMENT_FORMAT, &segment);
    auto event = with_mark(in_place_of(original.get(), gst_event_new_segment(&segment)), correction_mark);
    gst_pad_send_event(pad_, event.release());
  };
  tell_sink();
  GstSegment segment = segment_in(original.get());
  if (held || segment.format != GST_FORMAT_TIME) return send(segment);
  const GstClockTime from = gst_segment_position_from_running_time(
      &segment, GST_FORMAT_TIME, std::max(not_negative(rate.upstream_time), segment.base));
  if (GST_CLOCK_TIME_IS_VALID(from)) segment = rest_of(segment, from);
  send(segment);

  // Asking where the segment has landed keeps this right for a GStreamer that places it correctly.
  const Nanoseconds wanted = rate.to_sinks(signed_time(segment.base));
  if (std::abs(signed_time(segment_in_use(pad_).base) - wanted) < GST_MSECOND) return;
  segment.base = rate.base_for_faulty_sink(wanted);
  tell_sink();
  send(segment);
}

}  // namespace tsm::gst
