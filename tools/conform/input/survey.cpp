#include "input/survey.h"

extern "C" {
#include <libavutil/intreadwrite.h>
}

#include "common/failure.h"
#include "common/text.h"
#include "input/file_structure.h"

namespace tsm::conform {
namespace {

/// No interlaced format has more than 30 frames a second, so such a rate counts fields.
constexpr double least_field_rate = 45;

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

[[noreturn]] void fail_for_lack_of_times(const AVStream& stream) {
  throw Failure(track_name(stream) + " does not say when its frames are shown; remux it with mkvmerge first");
}

class TrackSurveyor {
 public:
  explicit TrackSurveyor(const AVStream& stream) : stream_(stream) {}

  void add(const AVPacket& packet) {
    ++found_.packets;
    found_.bytes += packet.size;
    found_.filled += to_time(packet.duration, packet.time_base);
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
    if (kind_of(stream_) == TrackKind::picture) add_frame(packet, start, hidden);
  }

  TrackSurvey finish() {
    if (kind_of(stream_) != TrackKind::picture) return found_;
    // A reader that has to work times out lacks them only for the last few frames.
    if (untimed_ > cadence_.reorder_depth() + 1) fail_for_lack_of_times(stream_);
    if (first_hidden_ < last_shown_) fail_for_cuts(first_hidden_);
    found_.rate = cadence_.finish(stream_);
    found_.reorder_depth = cadence_.reorder_depth();
    // Matroska rounds the last frame's duration, or leaves it out.
    if (found_.rate && !found_.rate->variable) {
      const Time frame = from_seconds(1 / found_.rate->packets_per_second.value());
      shown_end_ = std::max(shown_end_, last_shown_ + frame);
    }
    return found_;
  }

  [[nodiscard]] Time shown_end() const { return shown_end_; }

 private:
  void add_frame(const AVPacket& packet, Time start, bool hidden) {
    if (!cadence_.add(packet.pts)) fail_for_cuts(last_shown_);
    if (start < Time()) {
      ++found_.hidden_at_start;
    } else if (hidden) {
      ++found_.hidden_at_end;
      first_hidden_ = std::min(first_hidden_, start);
    }
  }

  [[noreturn]] void fail_for_cuts(Time near) const {
    throw Failure(
        "the times of " + track_name(stream_) + " run backwards near " + time_text(near) +
        ": the file has an edit list with several cuts, or was joined from parts; export or remux it "
        "as one piece first");
  }

  const AVStream& stream_;
  TrackSurvey found_;
  Cadence cadence_;
  std::int64_t untimed_ = 0;
  Time shown_end_{};
  Time last_shown_{};
  Time first_hidden_ = Time::max();
};

void check_for_damage(const Input& input, Time length, Report& report) {
  const std::string name = in_quotes(input.path());
  if (const std::string complaint = take_container_complaint(); !complaint.empty()) {
    // Broadcast recordings nearly always have flaws. In a film's own containers they mean lost data.
    if (input.is_matroska() || input.is_mp4()) {
      throw Failure(name + " is truncated or damaged (" + complaint +
                    "); to convert what is left, remux it first");
    }
    report.warn(name + " has damaged parts (" + complaint + ")");
  }
  const AVFormatContext& file = input.file();
  const bool states_length = listed(file.iformat->name, "flac wv tta ape w64 caf mp3") &&
                             file.duration_estimation_method == AVFMT_DURATION_FROM_STREAM;
  // More than the priming and padding that a stated length may count.
  constexpr Time slack = std::chrono::milliseconds(250);
  if (const Time stated = to_time(file.duration, {1, AV_TIME_BASE});
      states_length && stated > length + slack) {
    throw Failure(name + " is truncated: it ends at " + time_text(length) + " of " + time_text(stated));
  }
}

}  // namespace

Survey survey_file(const std::string& path, Report& report) {
  if (const std::uint64_t missing = missing_bytes(path); missing > 0) {
    throw Failure(in_quotes(path) + " is truncated: it lacks its last " +
                  counted(static_cast<std::int64_t>(missing), "byte"));
  }
  Input input(path);
  std::vector<TrackSurveyor> surveyors;
  for (const AVStream* stream : streams(input.file())) {
    // FFmpeg can work out the order on screen of older codecs' B-frames, but only guesses at these.
    if (listed(input.file().iformat->name, "avi asf") && stream->codecpar->video_delay > 0 &&
        listed(avcodec_get_name(stream->codecpar->codec_id), "h264 hevc")) {
      fail_for_lack_of_times(*stream);
    }
    surveyors.emplace_back(*stream);
  }

  report.begin("Checking");
  while (const Packet packet = input.read()) {
    surveyors[packet->stream_index].add(*packet);
    report.progress(input.fraction_read());
  }

  Survey survey;
  for (std::size_t index = 0; index < surveyors.size(); ++index) {
    survey.tracks.push_back(surveyors[index].finish());
    const TrackKind kind = kind_of(*input.file().streams[index]);
    if (kind == TrackKind::picture || kind == TrackKind::sound) {
      survey.length = std::max(survey.length, surveyors[index].shown_end());
    }
  }
  check_for_damage(input, survey.length, report);
  if (survey.length == Time()) throw Failure(in_quotes(path) + " has no picture and no sound");
  return survey;
}

Ratio frame_rate_of(const AVStream& stream, const Cadence::Rate& rate) {
  const bool interlaced = stream.codecpar->field_order > AV_FIELD_PROGRESSIVE;
  const bool fields = interlaced && rate.packets_per_second.value() > least_field_rate;
  return fields ? rate.packets_per_second / Ratio(2, 1) : rate.packets_per_second;
}

}  // namespace tsm::conform
