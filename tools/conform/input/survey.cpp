#include "input/survey.h"

extern "C" {
#include <libavutil/intreadwrite.h>
}

#include "input/file_structure.h"
#include "input/raw_holes.h"

namespace tsm::conform {
namespace {

/// Less than this after the last frame of a raw stream is a short tag, or a frame that was cut off.
constexpr std::int64_t least_unexplained_bytes = 1024;

/// Where a packet ends, without the padding that an encoder added to fill its last frame.
Time end_of(const AVPacket& packet, const AVStream& stream) {
  Time end = to_time(packet.pts + packet.duration, packet.time_base);
  std::size_t size = 0;
  const std::uint8_t* skip = av_packet_get_side_data(&packet, AV_PKT_DATA_SKIP_SAMPLES, &size);
  if (skip != nullptr && size >= 8 && stream.codecpar->sample_rate > 0) {
    const Time padding = to_time(AV_RL32(skip + 4), {1, stream.codecpar->sample_rate});
    if (padding < to_time(packet.duration, packet.time_base)) end -= padding;
  }
  return end;
}

class TrackSurveyor {
 public:
  TrackSurveyor(const Input& input, const AVStream& stream) : input_(input), stream_(stream) {}

  void add(const AVPacket& packet) {
    ++found_.packets;
    found_.bytes += packet.size;
    const Time duration = to_time(packet.duration, packet.time_base);
    found_.filled += duration;
    found_.longest_packet = std::max(found_.longest_packet, duration);
    if (kind_of(stream_) == TrackKind::audio)
      (audio_ ? *audio_ : audio_.emplace(input_, stream_)).add(packet);
    if (kind_of(stream_) == TrackKind::video)
      (video_ ? *video_ : video_.emplace(input_, stream_)).add(packet);
    if (packet.pts == AV_NOPTS_VALUE) return;
    const Time start = to_time(packet.pts, packet.time_base);
    const Time end = end_of(packet, stream_);
    if (timed_ && duration == Time())
      found_.longest_packet = std::max(found_.longest_packet, start - found_.end);
    found_.start = std::exchange(timed_, true) ? std::min(found_.start, start) : start;
    found_.end = std::max(found_.end, end);
    if ((packet.flags & AV_PKT_FLAG_DISCARD) == 0) found_.shown_end = std::max(found_.shown_end, end);
  }

  TrackSurvey finish() {
    if (audio_) found_.audio = audio_->finish();
    if (video_) {
      found_.video = video_->finish();
      found_.start = found_.video.span.start;
      found_.shown_end = found_.video.span.end;
    }
    return std::move(found_);
  }

 private:
  const Input& input_;
  const AVStream& stream_;
  TrackSurvey found_;
  bool timed_ = false;
  std::optional<AudioSurvey> audio_;
  std::optional<VideoSurvey> video_;
};

ClockSurvey::Role clock_role(const AVStream& stream) {
  using enum ClockSurvey::Role;
  return kind_of(stream) == TrackKind::video ? video : kind_of(stream) == TrackKind::audio ? audio : other;
}

void note_holes(const HoleSurvey& holes, std::int64_t skipped_bytes, Survey& survey) {
  if (!holes.steps().empty()) {
    survey.holes = std::ssize(holes.steps()) - 1;
    survey.clock_repair = ClockRepair{{holes.steps()}, {}};
  }
  survey.unexplained_bytes =
      holes.unexplained_bytes() + (skipped_bytes >= least_unexplained_bytes ? skipped_bytes : 0);
}

}  // namespace

Survey survey_file(Input& input, Report& report) {
  const AVFormatContext& file = input.file();
  std::deque<TrackSurveyor> surveyors;
  const auto add_new_tracks = [&] {
    while (surveyors.size() < file.nb_streams) surveyors.emplace_back(input, *file.streams[surveyors.size()]);
  };
  ClockSurvey clock;
  std::optional<HoleSurvey> holes;
  if (HoleSurvey::is_raw_stream(file) && file.nb_streams > 0) holes.emplace(*file.streams[0]->codecpar);
  std::int64_t first_position = -1;
  Survey survey;
  report.begin("Checking");
  while (const Packet packet = input.read()) {
    add_new_tracks();
    surveyors[packet->stream_index].add(*packet);
    if ((file.iformat->flags & AVFMT_TS_DISCONT) != 0)
      clock.add(*packet, clock_role(*file.streams[packet->stream_index]));
    if (input.is_mpeg_stream() && (packet->flags & AV_PKT_FLAG_CORRUPT) != 0) ++survey.damaged_packets;
    if (holes && packet->stream_index == 0) {
      holes->add(*packet);
      if (first_position < 0) first_position = packet->pos;
    }
    report.progress(input.fraction_read());
  }
  add_new_tracks();

  survey.clock_repair = clock.finish();
  for (const AVStream* stream : streams(file)) {
    survey.tracks.push_back(surveyors[stream->index].finish());
    if (clock_role(*stream) != ClockSurvey::Role::other)
      survey.length = std::max(survey.length, survey.tracks.back().shown_end);
  }
  if (holes && first_position >= 0) {
    const auto end = static_cast<std::int64_t>(size_without_end_tags(input.path()));
    note_holes(*holes, end - first_position - survey.tracks[0].bytes, survey);
  }
  return survey;
}

}  // namespace tsm::conform
