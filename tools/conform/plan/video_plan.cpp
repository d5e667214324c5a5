#include "plan/video_plan.h"

#include <algorithm>
#include <numeric>

#include "common/failure.h"
#include "common/text.h"
#include "common/timecode.h"
#include "plan/labels.h"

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

/// By how much the frame rate changes.
Ratio speed_of_frames(const TrackSetup& setup, Time interval) {
  const Timeline& timeline = setup.timeline;
  if (timeline.steady()) return timeline.tempo;
  if (!timeline.map.is_continuous()) return ruling_speed(timeline, setup.survey.end);
  const Time start = setup.survey.start;
  const Time end = std::max(setup.survey.end, start + interval);
  return Ratio(to_seconds(end - start) / to_seconds(timeline(end) - timeline(start)));
}

void check_container(const TrackSetup& setup) {
  const AVCodecParameters& video = *setup.source.codecpar;
  const std::string name = "the video in " + track_name(setup.source);
  const std::string way_out = print("; --drop-tracks %d leaves it out", setup.source.index);
  if (video.codec_id == AV_CODEC_ID_NONE) {
    throw Failure(name +
                  (codec_name(setup.source) == "encv"
                       ? " is encrypted"
                       : " is in a codec that the installed FFmpeg libraries do not know") +
                  way_out);
  }
  if (video.width <= 0)
    throw Failure(name + " has no header that can be read: it is damaged or encrypted" + way_out);
  const Container& container = setup.container;
  const std::optional<std::string> refusal = container.refusal(video);
  if (!refusal) return;
  const std::string others = in_words(Container::all_that_hold(video), "or");
  if (others.empty())
    throw Failure("the installed FFmpeg libraries cannot write " + name +
                  (refusal->empty() ? "" : " (" + *refusal + ")") + way_out);
  throw Failure(print("%s cannot hold %s, and the video is never re-encoded; write a %s file", container.name,
                      name.c_str(), others.c_str()));
}

void plan_header_rate(const TrackSetup& setup, VideoPlan& plan, AVCodecParameters& parameters) {
  if (plan.new_rate == plan.old_rate && !setup.survey.video.pulldown) return;
  if (!HeaderRate::can_correct(parameters.codec_id)) {
    if (listed(avcodec_get_name(parameters.codec_id), "mpeg4 vc1 theora dvvideo vvc"))
      setup.notes.warn(old_rate_warning(setup.source, "only H.264, HEVC, MPEG-1 and MPEG-2 are corrected"));
    return;
  }
  try {
    plan.corrects_headers = plan.header_rewriter(parameters, setup.survey.video.pulldown) != nullptr;
  } catch (const Failure& failure) {
    setup.notes.warn(old_rate_warning(setup.source, failure.what()));
  }
}

void plan_framing(const TrackSetup& setup, VideoPlan& plan, AVCodecParameters& parameters) {
  const AVCodecID codec = parameters.codec_id;
  if (setup.survey.video.packed_b_frames && parameters.extradata_size > 0)
    set_extradata(parameters, extradata(PacketFilter(unpack_b_frames, parameters).track()));
  plan.repeats_headers = setup.survey.video.new_headers && has_nal_units(codec);
  if (plan.repeats_headers) {
    // This tag promises that no headers are among the frames.
    if (parameters.codec_tag == MKTAG('h', 'v', 'c', '1')) parameters.codec_tag = MKTAG('h', 'e', 'v', '1');
  } else if (setup.survey.video.new_headers && !listed(avcodec_get_name(codec), "av1 mpeg2video prores")) {
    setup.notes.warn(track_name(setup.source) +
                     " has new codec headers along the way, which the output cannot hold");
  }
  if (!setup.container.wants_start_codes) return;
  if (codec == AV_CODEC_ID_MPEG4 && parameters.extradata_size > 0) plan.framing_filter = "dump_extra";
  if (!has_nal_units(codec) || unit_length_size(extradata(parameters), codec) == 0) return;
  plan.framing_filter = print("%s_mp4toannexb", avcodec_get_name(codec));
  set_extradata(parameters, extradata(PacketFilter(plan.framing_filter, parameters).track()));
}

void plan_frame_wrapping(const TrackSetup& setup, const VideoPlan& plan, TrackHeader& header) {
  if (!plan.steady || plan.packet_rate.irregular > 0 ||
      plan.packet_rate.packets_per_second != plan.old_rate) {
    throw Failure(
        print("%s needs whole frames at one steady rate, and %s would have gaps, single fields or a variable "
              "rate; write a .mov or .mkv file",
              setup.container.name, track_name(setup.source).c_str()));
  }
  header.time_base = av_inv_q(header.frame_rate);
  std::vector<Time> times;
  const std::vector<SourceFrame>& frames = setup.survey.video.frames;
  for (std::size_t frame = 0; frame < frames.size(); ++frame) {
    if (plan.cuts.keeps(frame)) times.push_back(frames[frame].time);
  }
  if (std::ranges::is_sorted(times)) return;
  header.display_order.resize(times.size());
  std::iota(header.display_order.begin(), header.display_order.end(), 0);
  std::ranges::stable_sort(header.display_order, {}, [&](std::int64_t frame) { return times[frame]; });
}

void warn_of_timing(const TrackSetup& setup, const Cadence::Rate& rate) {
  const std::string name = track_name(setup.source);
  if (rate.irregular > 0 && setup.survey.video.pulldown) {
    setup.notes.warn(name + " breaks its pulldown, or is true video, at " + counted(rate.irregular, "frame") +
                     "; those keep their own length, to stay in sync");
  } else if (rate.irregular > 0 && !rate.variable && setup.file.input().is_mpeg_stream()) {
    setup.notes.warn(name + " has " + counted(rate.irregular, "gap") +
                     " between its frames; the frame before holds, to stay in sync");
  } else if (rate.irregular > 0) {
    setup.notes.warn(name + " has a variable frame rate (" + counted(rate.irregular, "frame") +
                     " of another length); all times are scaled alike, so it stays variable");
  }
  if (setup.survey.video.hidden_at_end > 0) {
    setup.notes.warn(name + " ends with " + counted(setup.survey.video.hidden_at_end, "frame") +
                     " that an edit list hid, and that now show");
  }
}

}  // namespace

bool is_second_view(const AVStream& track, const Input& input) {
  constexpr std::uint32_t mvc_stream_type = 0x20;
  constexpr int blu_ray_second_view_id = 0x1012;
  return kind_of(track) == TrackKind::video && input.is_mpeg_stream() && track.codecpar->width <= 0 &&
         (track.codecpar->codec_tag == mvc_stream_type || track.id == blu_ray_second_view_id);
}

std::int64_t VideoPlan::ticks(const Timeline& timeline, Time first, Time input) const {
  // Frames after a cut to the end, which earlier ones are decoded from, go on at the same speed.
  const Time last = cuts.last_wanted - interval() / 2;
  const Time moved = input <= cuts.last_wanted
                         ? timeline(input)
                         : timeline(last) + Time(timeline.tempo.inverse().times((input - last).count()));
  // Counting from the first frame keeps the rounding of the start offset from making frames uneven.
  const Time origin = timeline(first);
  return to_ticks(origin, time_base) + to_ticks(moved - origin, time_base);
}

std::unique_ptr<HeaderRate> VideoPlan::header_rewriter(AVCodecParameters& parameters, bool pulldown) const {
  return std::make_unique<HeaderRate>(parameters, new_rate * (packet_rate.packets_per_second / old_rate),
                                      new_rate, pulldown);
}

VideoPlan plan_video(const TrackSetup& setup, TrackHeader& header) {
  const AVStream& source = setup.source;
  const SourceVideo& video = setup.survey.video;
  if (!video.fault.empty()) throw Failure(video.fault);
  check_container(setup);

  const Cadence::Rate rate = video.rate.value_or(Cadence::Rate{Ratio(), 0, true});
  VideoPlan plan{rate, frame_rate_of(source, rate), Ratio()};
  plan.cuts = VideoCuts::plan(setup, plan.interval());
  plan.frames = plan.cuts.kept.empty() ? setup.survey.packets : std::ranges::count(plan.cuts.kept, true);
  plan.new_rate = plan.old_rate * speed_of_frames(setup, plan.interval());
  plan.steady = setup.timeline.steady() && !rate.variable;
  plan.time_base = plan.steady ? time_base_for(rate.packets_per_second * setup.timeline.tempo)
                               : AVRational{1, usual_timescale};

  header.codec = copy_of(*source.codecpar);
  header.time_base = plan.time_base;
  header.frame_rate = to_rational(plan.new_rate);
  header.side_data_of = &source;
  plan_header_rate(setup, plan, *header.codec);
  plan_framing(setup, plan, *header.codec);
  if (video.pulldown && video.progressive) header.codec->field_order = AV_FIELD_PROGRESSIVE;
  // Muxers want the two to agree, and the container's overrides the stream's.
  if (source.sample_aspect_ratio.num > 0) header.codec->sample_aspect_ratio = source.sample_aspect_ratio;
  if (setup.container.frame_wrapped) plan_frame_wrapping(setup, plan, header);
  if (const std::optional<Timecode> start = timecode_of(setup.file.input(), source))
    header.tags.set("timecode", start->relabelled(plan.old_rate, plan.new_rate).text());
  warn_of_timing(setup, rate);
  return plan;
}

TimeSpan span_of_video(const VideoPlan& plan, const SourceVideo& video, const Timeline& timeline) {
  TimeSpan input{Time::max(), Time::min()};
  for (std::size_t frame = 0; frame < video.frames.size(); ++frame) {
    const Time time = video.frames[frame].time;
    if (plan.cuts.keeps(frame))
      input = {std::min(input.start, time), std::max(input.end, time + plan.interval())};
  }
  const auto moved = [&](Time time) {
    return to_time(plan.ticks(timeline, video.span.start, time), plan.time_base);
  };
  return {moved(input.start), moved(input.end)};
}

std::string old_rate_warning(const AVStream& track, const std::string& reason) {
  return track_name(track) + " keeps the old frame rate inside its own stream, because " + reason +
         "; the container has the new one";
}

}  // namespace tsm::conform
