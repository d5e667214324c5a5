#include "picture/picture_track.h"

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

}  // namespace

PictureTrack::PictureTrack(const TrackSetup& setup)
    : setup_(setup),
      rate_(setup.survey.rate.value_or(Cadence::Rate{Ratio(), 0, true})),
      new_frame_rate_(frame_rate_of(setup.source, rate_) * setup.timeline.tempo),
      interval_(from_seconds(1 / rate_.packets_per_second.value())),
      rounding_(rounding_of_times(setup.source.time_base, interval_)),
      time_base_(setup.timeline.even() && !rate_.variable
                     ? time_base_for(rate_.packets_per_second * setup.timeline.tempo)
                     : AVRational{1, usual_timescale}),
      grid_origin_(setup.survey.start),
      latest_(setup.survey.start) {
  const AVStream& source = setup.source;
  const Container& container = setup.output.container();
  if (!container.holds(*source.codecpar)) {
    throw Failure(
        print("%s cannot hold the picture in %s, and the picture is never re-encoded; write a .mkv file",
              container.name, track_name(source).c_str()));
  }
  if (!setup.timeline.even()) {
    const Time start = setup.survey.start;
    const Time end = std::max(setup.survey.end, start + interval_);
    const double speed = to_seconds(end - start) / to_seconds(setup.timeline(end) - setup.timeline(start));
    new_frame_rate_ = frame_rate_of(source, rate_) * Ratio(speed);
  }
  const CodecParameters parameters = copy_of(*source.codecpar);
  if (!setup.timeline.keeps_speed()) correct_headers(*parameters);
  // Muxers want the two to agree, and the container's overrides the stream's.
  if (source.sample_aspect_ratio.num > 0) parameters->sample_aspect_ratio = source.sample_aspect_ratio;

  AVStream& track = setup.output.add_track(*parameters, time_base_);
  track.sample_aspect_ratio = parameters->sample_aspect_ratio;
  track.avg_frame_rate = track.r_frame_rate = to_rational(new_frame_rate_);
  copy_side_data(source, track);
  copy_labels(source, track, container);
  const std::string film_timecode = tag(setup.input.file().metadata, "timecode");
  if (!film_timecode.empty())
    av_dict_set(&track.metadata, "timecode", film_timecode.c_str(), AV_DICT_DONT_OVERWRITE);
  retime_timecode(&track.metadata, frame_rate_of(source, rate_), new_frame_rate_);
  track_ = &track;
  warn_of_timing();
}

std::string PictureTrack::description() const {
  const bool steady = setup_.timeline.even() && !rate_.variable;
  return "copy " + counted(setup_.survey.packets, "frame") + ", at " + frame_rate_text(new_frame_rate_) +
         (steady ? " fps" : " fps on average");
}

void PictureTrack::correct_headers(AVCodecParameters& parameters) {
  if (!HeaderRate::can_correct(parameters.codec_id)) {
    const bool states_rate =
        listed(avcodec_get_name(parameters.codec_id), "mpeg1video mpeg4 vc1 theora dvvideo vvc");
    if (states_rate) warn_of_header("only H.264, HEVC and MPEG-2 are corrected");
    return;
  }
  try {
    const Ratio packets_per_frame = rate_.packets_per_second / frame_rate_of(setup_.source, rate_);
    header_rate_.emplace(parameters, new_frame_rate_ * packets_per_frame, new_frame_rate_);
  } catch (const Failure& failure) {
    warn_of_header(failure.what());
  }
}

void PictureTrack::warn_of_header(const std::string& reason) {
  setup_.report.warn(track_name(setup_.source) + " keeps the old frame rate inside its own stream, because " +
                     reason + "; the container has the new one");
}

void PictureTrack::warn_of_timing() const {
  const std::string name = track_name(setup_.source);
  if (rate_.irregular > 0) {
    setup_.report.warn(name + " has a variable frame rate (" + counted(rate_.irregular, "frame") +
                       " of another length); all times are scaled alike, so it stays variable");
  }
  if (setup_.survey.hidden_at_end > 0) {
    setup_.report.warn(name + " ends with " + counted(setup_.survey.hidden_at_end, "frame") +
                       " that an edit list hid, and that now show");
  }
}

/// Matroska rounds times to milliseconds. Scaling those would leave a jitter in every container.
Time PictureTrack::unrounded(Time time) {
  if (rate_.variable) return time;
  const double rate = rate_.packets_per_second.value();
  const Time on_grid = grid_origin_ + from_seconds(std::round(to_seconds(time - grid_origin_) * rate) / rate);
  if (std::chrono::abs(on_grid - time) <= rounding_) return on_grid;
  return grid_origin_ = time;
}

/// Counts from the first frame, so that rounding the start offset cannot make frames uneven.
std::int64_t PictureTrack::output_ticks(Time input) const {
  const Time first = setup_.timeline(setup_.survey.start);
  return to_ticks(first, time_base_) + to_ticks(setup_.timeline(input) - first, time_base_);
}

/// Matroska stores no decoding times, and MP4 needs them: the presentation times in order, delayed as far as
/// frames are reordered.
std::int64_t PictureTrack::decoding_time(std::int64_t pts) {
  not_yet_shown_.push(pts);
  const std::int64_t frames_early = setup_.survey.reorder_depth - packets_++;
  if (frames_early > 0) return output_ticks(setup_.survey.start - frames_early * interval_);
  const std::int64_t earliest = not_yet_shown_.top();
  not_yet_shown_.pop();
  return earliest;
}

void PictureTrack::write(Packet packet) {
  const bool timed = packet->pts != AV_NOPTS_VALUE;
  const Time start = unrounded(timed ? to_time(packet->pts, packet->time_base) : latest_ + interval_);
  latest_ = std::max(latest_, start);
  Time duration = to_time(packet->duration, packet->time_base);
  if (duration == Time() || std::chrono::abs(duration - interval_) <= rounding_) duration = interval_;

  packet->time_base = time_base_;
  packet->pts = output_ticks(start);
  packet->dts = decoding_time(packet->pts);
  packet->duration = output_ticks(start + duration) - packet->pts;
  packet->flags &= ~AV_PKT_FLAG_DISCARD;
  try {
    if (header_rate_) header_rate_->correct(*packet);
  } catch (const Failure& failure) {
    warn_of_header(failure.what());
  }
  setup_.output.write(*track_, std::move(packet));
}

}  // namespace tsm::conform
