#include "elements/conformbin/audio_aligner.h"

#include <algorithm>
#include <utility>

namespace tsm::gst::conformbin {
namespace {

/// Less than a frame of AAC or AC-3, so that one lost packet is noticed.
constexpr GstClockTimeDiff jitter_limit = 10 * GST_MSECOND;
constexpr GstClockTimeDiff rounding_limit = 2 * GST_MSECOND;
constexpr GstClockTimeDiff time_to_confirm = 250 * GST_MSECOND;
constexpr GstClockTimeDiff overlap_to_warn_of = 100 * GST_MSECOND;
constexpr GstClockTimeDiff longest_gap = 6 * 3600 * GST_SECOND;
/// Each buffer costs time in a dozen elements, so those of a codec's frames are joined.
constexpr GstClockTimeDiff least_output = 200 * GST_MSECOND;
constexpr gint64 silent_buffer_frames = 4096;

}  // namespace

AudioAligner::AudioAligner(Context& context, std::string track, Owned<GstCaps> allowed, gint64 advance)
    : Stage(context), track_(std::move(track)), allowed_(std::move(allowed)), advance_(advance) {}

Owned<GstCaps> AudioAligner::sink_caps() const {
  auto current = own(gst_pad_get_current_caps(src_pad()));
  return current ? std::move(current) : own(gst_pad_peer_query_caps(src_pad(), allowed_.get()));
}

gint64 AudioAligner::frames_in(GstClockTimeDiff time) const {
  const auto frames = static_cast<gint64>(GST_CLOCK_TIME_TO_FRAMES(std::abs(time), info_.rate));
  return time < 0 ? -frames : frames;
}

gint64 AudioAligner::frames_of(GstBuffer* buffer) const {
  return static_cast<gint64>(gst_buffer_get_size(buffer)) / info_.bpf;
}

GstFlowReturn AudioAligner::chain(Owned<GstBuffer> buffer) {
  if (info_.bpf == 0) return GST_FLOW_NOT_NEGOTIATED;
  if (const GstClockTime time = GST_BUFFER_PTS(buffer.get()); is_valid(time))
    offsets_.push_back(frames_in(GST_CLOCK_DIFF(film_start, time)) - position_ - held_frames_);
  held_frames_ += frames_of(buffer.get());
  held_.push_back(std::move(buffer));
  if (is_counting_ && (offsets_.empty() || std::abs(offsets_.back()) <= frames_in(jitter_limit)))
    return release(0);
  // One buffer cannot confirm itself, however long it is.
  const bool is_confirmed = held_frames_ >= frames_in(time_to_confirm) && held_.size() > 2;
  return is_confirmed ? release(agreed_offset()) : GST_FLOW_OK;
}

bool AudioAligner::event(Owned<GstEvent> event) {
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_CAPS:
      if (info_.bpf != 0) return true;
      if (gst_audio_info_from_caps(&info_, caps_of_event(event.get()).get()) == FALSE) return false;
      break;
    case GST_EVENT_GAP:
      if (info_.bpf == 0) return true;
      release(agreed_offset());
      position_ = std::max(position_, frames_in(GST_CLOCK_DIFF(film_start, end_of_gap(event.get()))));
      is_counting_ = false;
      return fill() == GST_FLOW_OK;
    case GST_EVENT_EOS:
      release(agreed_offset());
      send();
      break;
    default:
      break;
  }
  return Stage::event(std::move(event));
}

/// That of the first buffer held, which is exact at the start of a file, unless most others contradict it.
gint64 AudioAligner::agreed_offset() const {
  if (offsets_.empty()) return 0;
  std::vector<gint64> sorted = offsets_;
  std::ranges::sort(sorted);
  const gint64 median = sorted[sorted.size() / 2];
  return std::abs(offsets_.front() - median) <= frames_in(rounding_limit) ? offsets_.front() : median;
}

GstFlowReturn AudioAligner::release(gint64 offset) {
  if (held_.empty()) return GST_FLOW_OK;
  if (position_ > 0 && -offset > frames_in(overlap_to_warn_of) && !std::exchange(warned_, true)) {
    context().warn(print("Cutting %.3f s of %s, whose timestamps go back at %.3f s",
                         static_cast<double>(-offset) / info_.rate, track_.c_str(),
                         static_cast<double>(position_) / info_.rate));
  }
  position_ += offset;
  is_counting_ = true;
  offsets_.clear();
  held_frames_ = 0;
  GstFlowReturn flow = fill();
  for (Owned<GstBuffer>& buffer : std::exchange(held_, {})) {
    const gint64 frames = frames_of(buffer.get());
    const gint64 overlap = written_ - (position_ - advance_);
    position_ += frames;
    if (flow != GST_FLOW_OK || overlap >= frames) continue;
    gst_buffer_resize(buffer.get(), overlap * info_.bpf, (frames - overlap) * info_.bpf);
    flow = write(std::move(buffer));
  }
  return flow;
}

/// Writes silence up to the position.
GstFlowReturn AudioAligner::fill() {
  const gint64 end = position_ - advance_;
  if (end - written_ > frames_in(longest_gap)) {
    throw Failure(GST_STREAM_ERROR_FAILED,
                  print("The timestamps of %s jump ahead by more than 6 hours at %.3f s", track_.c_str(),
                        static_cast<double>(written_) / info_.rate));
  }
  GstFlowReturn flow = GST_FLOW_OK;
  while (written_ < end && flow == GST_FLOW_OK) {
    const auto size = static_cast<gsize>(std::min(end - written_, silent_buffer_frames) * info_.bpf);
    gpointer samples = g_malloc(size);
    gst_audio_format_info_fill_silence(info_.finfo, samples, size);
    flow = write(own(gst_buffer_new_wrapped(samples, size)));
  }
  return flow;
}

GstFlowReturn AudioAligner::write(Owned<GstBuffer> buffer) {
  written_ += frames_of(buffer.get());
  // This leaves the flags and metas behind, as they are no longer true.
  gst_buffer_copy_into(output_.get(), buffer.get(), GST_BUFFER_COPY_MEMORY, 0, -1);
  return frames_of(output_.get()) >= frames_in(least_output) ? send() : GST_FLOW_OK;
}

GstFlowReturn AudioAligner::send() {
  if (gst_buffer_get_size(output_.get()) == 0) return GST_FLOW_OK;
  auto buffer = std::exchange(output_, own(gst_buffer_new()));
  const GstClockTime start = GST_FRAMES_TO_CLOCK_TIME(written_ - frames_of(buffer.get()), info_.rate);
  GST_BUFFER_PTS(buffer.get()) = film_start + start;
  GST_BUFFER_DURATION(buffer.get()) = GST_FRAMES_TO_CLOCK_TIME(written_, info_.rate) - start;
  return push(std::move(buffer));
}

}  // namespace tsm::gst::conformbin
