#include "input/video_survey.h"

#include <algorithm>

#include "bitstream/mpeg2_headers.h"
#include "bitstream/nal_units.h"
#include "common/text.h"
#include "input/frame_grid.h"
#include "input/video_probe.h"

namespace tsm::conform {
namespace {

/// No interlaced format has more than 30 frames a second, so such a rate counts fields.
constexpr double least_field_rate = 45;
/// A recording with more frames that have no time than one in this many does not merely have dropouts.
constexpr std::int64_t most_untimed_one_in = 20;
/// Key frames to try for the size of video that starts late.
constexpr int most_video_probes = 100;

bool is_mpeg_video(const AVStream& stream) {
  return listed(avcodec_get_name(stream.codecpar->codec_id), "mpeg1video mpeg2video");
}

std::string lack_of_times(const AVStream& stream) {
  return track_name(stream) + " does not say when its frames are shown; remux it with mkvmerge first";
}

}  // namespace

VideoSurvey::VideoSurvey(const Input& input, const AVStream& stream)
    : input_(input), stream_(stream), times_are_guessed_(listed(input.file().iformat->name, "avi asf mxf")) {
  // A recording has true times wherever it has any.
  if (!input.is_mpeg_stream() && DisplayOrder::can_read(stream.codecpar->codec_id))
    order_.emplace(*stream.codecpar);
}

void VideoSurvey::add(const AVPacket& packet) {
  stored_.push_back({packet.pts,
                     static_cast<std::int32_t>(std::clamp<std::int64_t>(packet.duration, 0, INT32_MAX)),
                     (packet.flags & AV_PKT_FLAG_KEY) != 0, (packet.flags & AV_PKT_FLAG_DISCARD) != 0});
  read_headers(packet);
  if (!order_) return;
  order_->add(packet);
  if (times_are_guessed_) return note_slot(packet);
  if (packet.pts == AV_NOPTS_VALUE) return;
  if (packet.pts < latest_pts_ && stream_.codecpar->codec_id != AV_CODEC_ID_MPEG4) order_.reset();
  latest_pts_ = packet.pts;
}

void VideoSurvey::read_headers(const AVPacket& packet) {
  if (stream_.codecpar->width <= 0 && probes_ < most_video_probes && stored_.back().key)
    probes_ = learn_video_format(packet, stream_) ? most_video_probes : probes_ + 1;
  const ByteView header = side_data(packet, AV_PKT_DATA_NEW_EXTRADATA);
  if (!header.empty() && !std::ranges::equal(header, extradata(*stream_.codecpar))) found_.new_headers = true;
  if (!is_mpeg_video(stream_)) return;
  const Mpeg2Frame frame = Mpeg2Frame::read(payload(packet));
  stored_.back().reference = frame.reference;
  repeated_fields_ = repeated_fields_ || frame.repeats_field;
  interlaced_frames_ = interlaced_frames_ || !frame.progressive;
}

void VideoSurvey::note_slot(const AVPacket& packet) {
  if (packet.dts == AV_NOPTS_VALUE) {
    slots_.push_back(slots_.empty() ? 0 : slots_.back() + std::max(stored_.back().duration, 1));
    return;
  }
  // FFmpeg starts the decoding times of MXF below 0.
  const std::int64_t earliest = slots_.empty() ? 0 : slots_.back() + 1;
  slot_offset_ = std::max(slot_offset_, earliest - packet.dts);
  slots_.push_back(packet.dts + slot_offset_);
}

/// Deals the frames' times out again in the order that the stream's headers give, where the container has
/// none or has them in the order of the file.
void VideoSurvey::take_order_from_headers() {
  const std::optional<std::vector<std::size_t>> shown = order_->finish();
  // For the older codecs, FFmpeg's guess follows the same rule as ours.
  const bool guessed_badly = times_are_guessed_ && has_nal_units(stream_.codecpar->codec_id);
  if (!shown) {
    if (guessed_badly && stream_.codecpar->video_delay > 0) found_.fault = lack_of_times(stream_);
    return;
  }
  found_.packed_b_frames = order_->packed();
  // The placeholder of a packed key frame is flagged as one too, and a B-frame takes its place.
  for (std::size_t frame = 0; found_.packed_b_frames && frame < stored_.size(); ++frame)
    stored_[frame].key = stored_[frame].key && !order_->is_b_frame(frame);
  const bool in_file_order = std::ranges::is_sorted(stored_, {}, &StoredFrame::pts);
  const bool reorders = stream_.codecpar->video_delay > 0 && !std::ranges::is_sorted(*shown);
  if (!found_.packed_b_frames && !guessed_badly && !(in_file_order && reorders)) return;
  if (!times_are_guessed_) {
    for (const StoredFrame& frame : stored_) slots_.push_back(frame.pts);
    std::ranges::sort(slots_);
  }
  for (std::size_t place = 0; place < shown->size(); ++place) stored_[(*shown)[place]].pts = slots_[place];
}

void VideoSurvey::measure_times() {
  Cadence cadence;
  std::int64_t untimed = 0;
  std::optional<Time> start;
  Time last_shown{};
  Time first_hidden = Time::max();
  for (const StoredFrame& frame : stored_) {
    if (frame.pts == AV_NOPTS_VALUE) {
      ++untimed;
      found_.frames.push_back({last_shown, frame.key});
      continue;
    }
    const Time time = to_time(frame.pts, stream_.time_base);
    found_.frames.push_back({time, frame.key});
    start = std::min(start.value_or(time), time);
    if (!frame.hidden) {
      last_shown = std::max(last_shown, time);
      found_.span.end = std::max(found_.span.end, to_time(frame.pts + frame.duration, stream_.time_base));
    }
    // In a recording, one such frame has a damaged time.
    if (!cadence.add(frame.pts) && !input_.is_mpeg_stream()) note_cut(last_shown);
    if (time < Time()) {
      ++found_.hidden_at_start;
    } else if (frame.hidden) {
      ++found_.hidden_at_end;
      first_hidden = std::min(first_hidden, time);
    }
  }
  // A demuxer that has to work times out lacks them only for the last few frames, and where data is lost.
  const std::int64_t lost = input_.is_mpeg_stream() ? std::ssize(stored_) / most_untimed_one_in : 0;
  if (untimed > cadence.reorder_depth() + 1 + lost) found_.fault = lack_of_times(stream_);
  if (first_hidden < last_shown) note_cut(first_hidden);
  found_.span.start = start.value_or(Time());
  found_.rate = cadence.finish(stream_);
  found_.reorder_depth = cadence.reorder_depth();
  // Matroska rounds the last frame's duration, or leaves it out.
  if (found_.rate && !found_.rate->variable) {
    found_.span.end =
        std::max(found_.span.end, last_shown + from_seconds(1 / found_.rate->packets_per_second.value()));
  }
}

void VideoSurvey::even_out_frames() {
  // Only these can repeat fields.
  if (!is_mpeg_video(stream_) && !listed(avcodec_get_name(stream_.codecpar->codec_id), "h264 vc1")) return;
  std::vector<FrameGrid::Frame> frames(stored_.size());
  for (std::size_t index = 0; index < frames.size(); ++index)
    frames[index] = {found_.frames[index].time, stored_[index].reference};
  std::optional<FrameGrid> grid = FrameGrid::without_pulldown(frames, repeated_fields_);
  found_.pulldown = grid.has_value();
  if (!grid && is_mpeg_video(stream_) && input_.is_mpeg_stream() && !repeated_fields_ && found_.rate &&
      !found_.rate->variable && found_.rate->irregular > 0) {
    grid = FrameGrid::at_rate(frames, found_.rate->packets_per_second);
  }
  if (!grid) return;
  found_.evened = true;
  found_.rate = Cadence::Rate{grid->rate(), grid->irregular()};
  found_.span = {grid->span().start, grid->span().end + from_seconds(1 / grid->rate().value())};
  for (std::size_t index = 0; index < frames.size(); ++index)
    found_.frames[index].time = grid->time_of(index);
}

/// Matroska rounds times to milliseconds, and scaling those would leave a jitter in every container. A frame
/// without a time follows the latest one.
void VideoSurvey::remove_rounding() {
  const Cadence::Rate rate = found_.rate.value_or(Cadence::Rate{Ratio(), 0, true});
  const double per_second = rate.packets_per_second.value();
  const Time interval = from_seconds(1 / per_second);
  const Time rounding = rounding_of_times(stream_.time_base, interval);
  Time origin = found_.span.start;
  Time latest = origin;
  for (std::size_t index = 0; index < stored_.size(); ++index) {
    Time& time = found_.frames[index].time;
    if (stored_[index].pts == AV_NOPTS_VALUE) time = latest + interval;
    const Time on_grid =
        origin + from_seconds(std::round(to_seconds(time - origin) * per_second) / per_second);
    if (!rate.variable && std::chrono::abs(on_grid - time) <= rounding) {
      time = on_grid;
    } else {
      origin = time;
    }
    latest = std::max(latest, time);
  }
}

void VideoSurvey::note_cut(Time near) {
  if (!found_.fault.empty()) return;
  found_.fault =
      "the times of " + track_name(stream_) + " run backwards near " + time_text(near) +
      ": the file has an edit list with several cuts, or was joined from parts; export or remux it "
      "as one piece first";
}

SourceVideo VideoSurvey::finish() {
  if (order_) take_order_from_headers();
  found_.frames.reserve(stored_.size());
  measure_times();
  found_.progressive = stream_.codecpar->codec_id == AV_CODEC_ID_MPEG2VIDEO && !interlaced_frames_;
  even_out_frames();
  if (!found_.evened) remove_rounding();
  return std::move(found_);
}

Ratio frame_rate_of(const AVStream& stream, const Cadence::Rate& rate) {
  const bool interlaced = stream.codecpar->field_order > AV_FIELD_PROGRESSIVE;
  const bool fields = interlaced && rate.packets_per_second.value() > least_field_rate;
  return fields ? rate.packets_per_second / Ratio(2, 1) : rate.packets_per_second;
}

}  // namespace tsm::conform
