#include "video/video_track.h"

#include <algorithm>

#include "common/failure.h"
#include "common/frame_rate.h"
#include "common/text.h"
#include "output/labels.h"

namespace tsm::conform {
namespace {

/// MPEG's clock, for films whose frames fit no grid.
constexpr int usual_timescale = 90000;

/// A unit that makes each frame a whole number of ticks, and is fine enough for a start offset.
AVRational time_base_for(Ratio rate) {
  constexpr std::int64_t coarsest = 10000;
  constexpr std::int64_t finest = 120000;
  std::int64_t timescale = rate.numerator();
  while (timescale < coarsest) timescale *= 2;
  return {1, timescale > finest ? usual_timescale : static_cast<int>(timescale)};
}

/// The speed of the longest part of a map that has cuts or inserts, which say nothing of the rate.
Ratio ruling_speed(const Timeline& timeline, Time end) {
  const auto points = timeline.map.key_points();
  Ratio speed = timeline.tempo;
  Time longest = end - points.back().input;
  for (TimeMap::KeyPoint before{}; const TimeMap::KeyPoint& point : points) {
    if (point.input - before.input > std::max(longest, Time()) && point.output > before.output) {
      longest = point.input - before.input;
      speed = Ratio(longest.count(), (point.output - before.output).count());
    }
    before = point;
  }
  return speed;
}

}  // namespace

bool is_second_view(const AVStream& track, const Input& input) {
  constexpr std::uint32_t mvc_stream_type = 0x20;
  constexpr int blu_ray_second_view_id = 0x1012;
  return kind_of(track) == TrackKind::video && input.is_mpeg_stream() && track.codecpar->width <= 0 &&
         (track.codecpar->codec_tag == mvc_stream_type || track.id == blu_ray_second_view_id);
}

VideoTrack::VideoTrack(const TrackSetup& setup)
    : setup_(setup),
      rate_(setup.survey.rate.value_or(Cadence::Rate{Ratio(), 0, true})),
      new_frame_rate_(frame_rate_of(setup.source, rate_) * setup.timeline.tempo),
      interval_(from_seconds(1 / rate_.packets_per_second.value())),
      rounding_(rounding_of_times(setup.source.time_base, interval_)),
      time_base_(setup.timeline.steady() && !rate_.variable
                     ? time_base_for(rate_.packets_per_second * setup.timeline.tempo)
                     : AVRational{1, usual_timescale}),
      grid_origin_(setup.survey.start),
      latest_(setup.survey.start) {
  const AVStream& source = setup.source;
  const Container& container = setup.output.container();
  if (!setup.survey.fault.empty()) throw Failure(setup.survey.fault);
  check_container();
  cuts_ = VideoCuts::plan(setup, interval_);
  if (!setup.timeline.steady() && setup.timeline.map.is_continuous()) {
    const Time start = setup.survey.start;
    const Time end = std::max(setup.survey.end, start + interval_);
    const double speed = to_seconds(end - start) / to_seconds(setup.timeline(end) - setup.timeline(start));
    new_frame_rate_ = frame_rate_of(source, rate_) * Ratio(speed);
  } else if (!setup.timeline.steady()) {
    new_frame_rate_ = frame_rate_of(source, rate_) * ruling_speed(setup.timeline, setup.survey.end);
  }
  const CodecParameters parameters = copy_of(*source.codecpar);
  if (new_frame_rate_ != frame_rate_of(source, rate_) || setup.survey.pulldown) correct_headers(*parameters);
  plan_framing(*parameters);
  if (setup.survey.pulldown && setup.survey.progressive) parameters->field_order = AV_FIELD_PROGRESSIVE;
  if (container.family == Container::Family::mxf) plan_mxf();
  // Muxers want the two to agree, and the container's overrides the stream's.
  if (source.sample_aspect_ratio.num > 0) parameters->sample_aspect_ratio = source.sample_aspect_ratio;

  AVStream& track = setup.output.add_track(*parameters, container.family == Container::Family::mxf
                                                            ? av_inv_q(to_rational(new_frame_rate_))
                                                            : time_base_);
  track.sample_aspect_ratio = parameters->sample_aspect_ratio;
  track.avg_frame_rate = track.r_frame_rate = to_rational(new_frame_rate_);
  copy_side_data(source, track);
  copy_labels(source, track, container);
  const std::string film_timecode = tag(setup.file.input().file().metadata, "timecode");
  if (!film_timecode.empty())
    av_dict_set(&track.metadata, "timecode", film_timecode.c_str(), AV_DICT_DONT_OVERWRITE);
  retime_timecode(&track.metadata, frame_rate_of(source, rate_), new_frame_rate_);
  track_ = &track;
  warn_of_timing();
}

void VideoTrack::check_container() const {
  const AVCodecParameters& video = *setup_.source.codecpar;
  const std::string name = "the picture in " + track_name(setup_.source);
  const std::string way_out = print("; --drop-tracks %d leaves it out", setup_.source.index);
  if (video.codec_id == AV_CODEC_ID_NONE) {
    throw Failure(name +
                  (codec_name(setup_.source) == "encv"
                       ? " is encrypted"
                       : " is in a codec that the installed FFmpeg libraries do not know") +
                  way_out);
  }
  if (video.width <= 0)
    throw Failure(name + " has no header that can be read: it is damaged or encrypted" + way_out);
  const Container& container = setup_.output.container();
  const std::optional<std::string> refusal = container.refusal(video);
  if (!refusal) return;
  std::string others = in_words(Container::all_that_hold(video));
  if (const auto last = others.rfind(" and "); last != std::string::npos) others.replace(last, 5, " or ");
  if (others.empty())
    throw Failure("the installed FFmpeg libraries cannot write " + name +
                  (refusal->empty() ? "" : " (" + *refusal + ")") + way_out);
  throw Failure(print("%s cannot hold %s, and the picture is never re-encoded; write a %s file",
                      container.name, name.c_str(), others.c_str()));
}

void VideoTrack::plan_framing(AVCodecParameters& parameters) {
  const AVCodecID codec = parameters.codec_id;
  if (setup_.survey.new_headers && has_nal_units(codec)) {
    header_repeater_.emplace(*setup_.source.codecpar);
    // This tag promises that no headers are among the frames.
    if (parameters.codec_tag == MKTAG('h', 'v', 'c', '1')) parameters.codec_tag = MKTAG('h', 'e', 'v', '1');
  } else if (setup_.survey.new_headers && !listed(avcodec_get_name(codec), "av1 mpeg2video prores")) {
    setup_.report.warn(track_name(setup_.source) +
                       " has new codec headers along the way, which the output cannot hold");
  }
  if (!setup_.output.container().wants_start_codes()) return;
  if (codec == AV_CODEC_ID_MPEG4 && parameters.extradata_size > 0)
    to_start_codes_.emplace("dump_extra", parameters);
  if (!has_nal_units(codec) || unit_length_size(extradata(parameters), codec) == 0) return;
  to_start_codes_.emplace(print("%s_mp4toannexb", avcodec_get_name(codec)), parameters);
  set_extradata(parameters, extradata(to_start_codes_->track()));
}

/// MXF stores no times, only one frame after another, each with its share of the audio.
void VideoTrack::plan_mxf() const {
  const bool in_fields = rate_.packets_per_second != frame_rate_of(setup_.source, rate_);
  if (!setup_.timeline.steady() || rate_.variable || rate_.irregular > 0 || in_fields) {
    throw Failure("MXF needs whole frames at one steady rate, and " + track_name(setup_.source) +
                  " would have gaps, single fields or a variable rate; write a .mov or .mkv file");
  }
  const Time start = setup_.timeline(setup_.survey.start);
  const auto frames = cuts_.kept.empty() ? setup_.survey.packets : std::ranges::count(cuts_.kept, true);
  setup_.output.span_of_audio() = {start, start + to_time(frames, av_inv_q(to_rational(new_frame_rate_)))};
}

std::string VideoTrack::description() const {
  const bool steady = setup_.timeline.steady() && !rate_.variable;
  const auto frames = cuts_.kept.empty() ? setup_.survey.packets : std::ranges::count(cuts_.kept, true);
  return "copy " + counted(frames, "frame") + (setup_.survey.pulldown ? " without their pulldown" : "") +
         ", at " + frame_rate_text(new_frame_rate_) + (steady ? " fps" : " fps on average");
}

void VideoTrack::correct_headers(AVCodecParameters& parameters) {
  if (!HeaderRate::can_correct(parameters.codec_id)) {
    const bool states_rate = listed(avcodec_get_name(parameters.codec_id), "mpeg4 vc1 theora dvvideo vvc");
    if (states_rate) warn_of_header("only H.264, HEVC, MPEG-1 and MPEG-2 are corrected");
    return;
  }
  try {
    const Ratio packets_per_frame = rate_.packets_per_second / frame_rate_of(setup_.source, rate_);
    header_rate_.emplace(parameters, new_frame_rate_ * packets_per_frame, new_frame_rate_,
                         setup_.survey.pulldown);
  } catch (const Failure& failure) {
    warn_of_header(failure.what());
  }
}

void VideoTrack::warn_of_header(const std::string& reason) {
  setup_.report.warn(track_name(setup_.source) + " keeps the old frame rate inside its own stream, because " +
                     reason + "; the container has the new one");
}

void VideoTrack::warn_of_timing() const {
  const std::string name = track_name(setup_.source);
  if (rate_.irregular > 0 && setup_.survey.pulldown) {
    setup_.report.warn(name + " breaks its pulldown, or is true video, at " +
                       counted(rate_.irregular, "frame") + "; those keep their own length, to stay in sync");
  } else if (rate_.irregular > 0 && !rate_.variable && setup_.file.input().is_mpeg_stream()) {
    setup_.report.warn(name + " has " + counted(rate_.irregular, "gap") +
                       " between its frames; the frame before holds, to stay in sync");
  } else if (rate_.irregular > 0) {
    setup_.report.warn(name + " has a variable frame rate (" + counted(rate_.irregular, "frame") +
                       " of another length); all times are scaled alike, so it stays variable");
  }
  if (setup_.survey.hidden_at_end > 0) {
    setup_.report.warn(name + " ends with " + counted(setup_.survey.hidden_at_end, "frame") +
                       " that an edit list hid, and that now show");
  }
}

/// Matroska rounds times to milliseconds. Scaling those would leave a jitter in every container.
Time VideoTrack::unrounded(Time time) {
  if (rate_.variable) return time;
  const double rate = rate_.packets_per_second.value();
  const Time on_grid = grid_origin_ + from_seconds(std::round(to_seconds(time - grid_origin_) * rate) / rate);
  if (std::chrono::abs(on_grid - time) <= rounding_) return on_grid;
  return grid_origin_ = time;
}

Time VideoTrack::moved(Time input) const {
  const Time last = cuts_.last_wanted - interval_ / 2;
  if (input <= cuts_.last_wanted) return setup_.timeline(input);
  return setup_.timeline(last) + Time(setup_.timeline.tempo.inverse().times((input - last).count()));
}

/// Counts from the first frame, so that rounding the start offset cannot make frames uneven.
std::int64_t VideoTrack::output_ticks(Time input) const {
  const Time first = setup_.timeline(setup_.survey.start);
  return to_ticks(first, time_base_) + to_ticks(moved(input) - first, time_base_);
}

/// Matroska stores no decoding times, and MP4 needs them: the presentation times in order, delayed as far as
/// frames are reordered.
std::int64_t VideoTrack::decoding_time(std::int64_t pts) {
  not_yet_shown_.push(pts);
  const std::int64_t frames_early = setup_.survey.reorder_depth - packets_++;
  if (frames_early > 0) {
    const double seconds =
        static_cast<double>(frames_early) / (rate_.packets_per_second * setup_.timeline.tempo).value();
    return output_ticks(setup_.survey.start) - to_ticks(from_seconds(seconds), time_base_);
  }
  const std::int64_t earliest = not_yet_shown_.top();
  not_yet_shown_.pop();
  return earliest;
}

void VideoTrack::write(Packet packet) {
  const bool timed = packet->pts != AV_NOPTS_VALUE;
  const std::size_t number = packets_read_++;
  const Time start = setup_.survey.grid
                         ? setup_.survey.grid->time_of(number)
                         : unrounded(timed ? to_time(packet->pts, packet->time_base) : latest_ + interval_);
  latest_ = std::max(latest_, start);
  if (number < cuts_.kept.size() && !cuts_.kept[number]) return;
  Time duration = to_time(packet->duration, packet->time_base);
  if (duration == Time() || setup_.survey.grid || std::chrono::abs(duration - interval_) <= rounding_)
    duration = interval_;

  packet->time_base = time_base_;
  packet->pts = output_ticks(start);
  packet->dts = decoding_time(packet->pts);
  packet->duration = output_ticks(start + duration) - packet->pts;
  packet->flags &= ~AV_PKT_FLAG_DISCARD;
  try {
    if (header_repeater_ && packet->size > 0) header_repeater_->apply(*packet);
  } catch (const Failure& failure) {
    throw Failure(track_name(setup_.source) + " cannot be copied: " + failure.what());
  }
  try {
    if (header_rate_) header_rate_->correct(*packet);
  } catch (const Failure&) {
    ++unreadable_headers_;
  }
  // A writer would take it for the header of the whole track, with the old rate.
  av_packet_shrink_side_data(packet.get(), AV_PKT_DATA_NEW_EXTRADATA, 0);
  if (to_start_codes_ && !to_start_codes_->apply(*packet)) {
    throw Failure(track_name(setup_.source) + " is damaged at " + time_text(start) + ", and cannot go into " +
                  setup_.output.container().name);
  }
  setup_.output.write(*track_, std::move(packet));
}

void VideoTrack::finish() {
  if (unreadable_headers_ > 0)
    warn_of_header("the headers of " + counted(unreadable_headers_, "frame") + " cannot be read");
}

}  // namespace tsm::conform
