#include "input/survey.h"

extern "C" {
#include <libavutil/intreadwrite.h>
}

#include "common/text.h"
#include "input/video_probe.h"
#include "video/mpeg2_headers.h"

namespace tsm::conform {
namespace {

/// No interlaced format has more than 30 frames a second, so such a rate counts fields.
constexpr double least_field_rate = 45;
/// A recording with more frames that have no time than one in this many does not merely have dropouts.
constexpr std::int64_t most_untimed_one_in = 20;
/// Key frames to try for the size of a picture that starts late.
constexpr int most_video_probes = 100;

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

std::string lack_of_times(const AVStream& stream) {
  return track_name(stream) + " does not say when its frames are shown; remux it with mkvmerge first";
}

class TrackSurveyor {
 public:
  TrackSurveyor(const Input& input, const AVStream& stream) : input_(input), stream_(stream) {}

  void add(const AVPacket& packet) {
    ++found_.packets;
    found_.bytes += packet.size;
    found_.filled += to_time(packet.duration, packet.time_base);
    if (kind_of(stream_) == TrackKind::audio) {
      if (!audio_) audio_.emplace(input_, stream_);
      audio_->add(packet);
    }
    if (kind_of(stream_) == TrackKind::video) read_headers(packet);
    if (packet.pts == AV_NOPTS_VALUE) {
      ++untimed_;
      return;
    }
    const Time start = to_time(packet.pts, packet.time_base);
    const Time end = end_of(packet, stream_);
    const bool first = found_.packets - untimed_ == 1;
    found_.start = first ? start : std::min(found_.start, start);
    found_.end = std::max(found_.end, end);
    const bool hidden = (packet.flags & AV_PKT_FLAG_DISCARD) != 0;
    if (!hidden) shown_end_ = std::max(shown_end_, end);
    if (!hidden) last_shown_ = std::max(last_shown_, start);
    if (kind_of(stream_) == TrackKind::video) add_frame(packet, start, hidden);
  }

  TrackSurvey finish() {
    if (audio_) found_.audio = audio_->finish();
    if (kind_of(stream_) != TrackKind::video) return std::move(found_);
    // FFmpeg can work out the order on screen of older codecs' B-frames, but only guesses at these.
    const bool guessed = listed(input_.file().iformat->name, "avi asf") &&
                         stream_.codecpar->video_delay > 0 && listed(codec_name(stream_), "h264 hevc");
    // A reader that has to work times out lacks them only for the last few frames, and where data is lost.
    const std::int64_t lost = input_.is_mpeg_stream() ? found_.packets / most_untimed_one_in : 0;
    if (guessed || untimed_ > cadence_.reorder_depth() + 1 + lost) found_.fault = lack_of_times(stream_);
    if (first_hidden_ < last_shown_) note_cut(first_hidden_);
    found_.rate = cadence_.finish(stream_);
    found_.reorder_depth = cadence_.reorder_depth();
    found_.progressive = stream_.codecpar->codec_id == AV_CODEC_ID_MPEG2VIDEO && !interlaced_frames_;
    even_out_frames();
    // Matroska rounds the last frame's duration, or leaves it out.
    if (found_.rate && !found_.rate->variable) {
      const Time frame = from_seconds(1 / found_.rate->packets_per_second.value());
      shown_end_ = std::max(shown_end_, last_shown_ + frame);
    }
    return std::move(found_);
  }

  [[nodiscard]] Time shown_end() const { return shown_end_; }

 private:
  void even_out_frames() {
    found_.grid = FrameGrid::without_pulldown(frames_, repeated_fields_);
    found_.pulldown = found_.grid.has_value();
    if (!found_.pulldown && is_mpeg_video() && input_.is_mpeg_stream() && !repeated_fields_ && found_.rate &&
        !found_.rate->variable && found_.rate->irregular > 0) {
      found_.grid = FrameGrid::at_rate(frames_, found_.rate->packets_per_second);
    }
    if (!found_.grid) return;
    found_.rate = Cadence::Rate{found_.grid->rate(), found_.grid->irregular()};
    found_.start = found_.grid->span().start;
    shown_end_ = last_shown_ = found_.grid->span().end;
  }

  [[nodiscard]] bool is_mpeg_video() const {
    return listed(avcodec_get_name(stream_.codecpar->codec_id), "mpeg1video mpeg2video");
  }

  void read_headers(const AVPacket& packet) {
    if (stream_.codecpar->width <= 0 && probes_left_ > 0 && (packet.flags & AV_PKT_FLAG_KEY) != 0)
      probes_left_ = learn_video_format(packet, stream_) ? 0 : probes_left_ - 1;
    const ByteView header = side_data(packet, AV_PKT_DATA_NEW_EXTRADATA);
    if (!header.empty() && !std::ranges::equal(header, extradata(*stream_.codecpar)))
      found_.new_headers = true;
    if (!is_mpeg_video() && !listed(avcodec_get_name(stream_.codecpar->codec_id), "h264 vc1")) return;
    frames_.push_back(
        {packet.pts == AV_NOPTS_VALUE ? last_shown_ : to_time(packet.pts, packet.time_base), {}});
    if (!is_mpeg_video()) return;
    const Mpeg2Frame frame = Mpeg2Frame::read(payload(packet));
    frames_.back().reference = frame.reference;
    repeated_fields_ = repeated_fields_ || frame.repeats_field;
    interlaced_frames_ = interlaced_frames_ || !frame.progressive;
  }

  void add_frame(const AVPacket& packet, Time start, bool hidden) {
    // In a recording, one such frame has a damaged time.
    if (!cadence_.add(packet.pts) && !input_.is_mpeg_stream()) note_cut(last_shown_);
    if (start < Time()) {
      ++found_.hidden_at_start;
    } else if (hidden) {
      ++found_.hidden_at_end;
      first_hidden_ = std::min(first_hidden_, start);
    }
  }

  void note_cut(Time near) {
    if (!found_.fault.empty()) return;
    found_.fault =
        "the times of " + track_name(stream_) + " run backwards near " + time_text(near) +
        ": the file has an edit list with several cuts, or was joined from parts; export or remux it "
        "as one piece first";
  }

  const Input& input_;
  const AVStream& stream_;
  TrackSurvey found_;
  std::optional<AudioSurvey> audio_;
  Cadence cadence_;
  /// For the codecs that can repeat fields.
  std::vector<FrameGrid::Frame> frames_;
  bool repeated_fields_ = false;
  bool interlaced_frames_ = false;
  int probes_left_ = most_video_probes;
  std::int64_t untimed_ = 0;
  Time shown_end_{};
  Time last_shown_{};
  Time first_hidden_ = Time::max();
};

ClockSurvey::Role clock_role(const AVStream& stream) {
  using enum ClockSurvey::Role;
  return kind_of(stream) == TrackKind::video ? video : kind_of(stream) == TrackKind::audio ? audio : other;
}

}  // namespace

Survey survey_file(Input& input, Report& report) {
  const AVFormatContext& file = input.file();
  std::deque<TrackSurveyor> surveyors;
  const auto add_new_tracks = [&] {
    while (surveyors.size() < file.nb_streams) surveyors.emplace_back(input, *file.streams[surveyors.size()]);
  };
  ClockSurvey clock;
  Survey survey;
  report.begin("Checking");
  while (const Packet packet = input.read()) {
    add_new_tracks();
    surveyors[packet->stream_index].add(*packet);
    if ((file.iformat->flags & AVFMT_TS_DISCONT) != 0)
      clock.add(*packet, clock_role(*file.streams[packet->stream_index]));
    if (input.is_mpeg_stream() && (packet->flags & AV_PKT_FLAG_CORRUPT) != 0) ++survey.damaged_packets;
    report.progress(input.fraction_read());
  }
  add_new_tracks();

  survey.clock_repair = clock.finish();
  for (const AVStream* stream : streams(file)) {
    survey.tracks.push_back(surveyors[stream->index].finish());
    if (clock_role(*stream) != ClockSurvey::Role::other)
      survey.length = std::max(survey.length, surveyors[stream->index].shown_end());
  }
  return survey;
}

Ratio frame_rate_of(const AVStream& stream, const Cadence::Rate& rate) {
  const bool interlaced = stream.codecpar->field_order > AV_FIELD_PROGRESSIVE;
  const bool fields = interlaced && rate.packets_per_second.value() > least_field_rate;
  return fields ? rate.packets_per_second / Ratio(2, 1) : rate.packets_per_second;
}

}  // namespace tsm::conform
