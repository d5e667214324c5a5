#include "input/source.h"

#include "common/failure.h"
#include "common/text.h"
#include "input/file_structure.h"

namespace tsm::conform {
namespace {

const std::string& unless_truncated(const std::string& path) {
  if (const std::uint64_t missing = missing_bytes(path).value_or(0); missing > 0) {
    throw Failure(in_quotes(path) + " is truncated: it lacks its last " +
                  counted(static_cast<std::int64_t>(missing), "byte"));
  }
  if (is_oversized_aiff(path)) {
    throw Failure(in_quotes(path) + " is larger than the 4 GB that AIFF can state, so its header is wrong");
  }
  return path;
}

/// The trade name of a codec that FFmpeg cannot decode, from its name in FFmpeg, MP4 or Matroska.
std::string trade_name(const std::string& codec) {
  const std::string name = lower_case(codec);
  if (listed(name, "ac4 ac-4 a_ac4")) return "Dolby AC-4";
  if (listed(name, "mpegh_3d_audio mhm1 mhm2 mha1 mha2")) return "MPEG-H 3D Audio";
  if (listed(name, "dtsx dtsy")) return "DTS-UHD";
  if (listed(name, "apac apple_apac")) return "Apple Positional Audio";
  return codec;
}

void warn_of_jumps(const std::string& path, const std::vector<Time>& joins, Report& report) {
  constexpr std::size_t most_named = 5;
  if (joins.empty())
    return report.warn(in_quotes(path) + " has packets whose times are out of line with the rest");
  std::vector<std::string> places;
  for (const Time join : std::span(joins).first(std::min(joins.size(), most_named)))
    places.push_back(time_text(join));
  if (joins.size() > most_named) places.push_back(counted(std::ssize(joins) - most_named, "more place"));
  report.warn("the clock of " + in_quotes(path) + " jumps or starts again at " + in_words(places) +
              "; the parts are joined in sync");
}

}  // namespace

Source::Source(const std::string& path, Report& report)
    : input_(unless_truncated(path)), survey_(survey_file(input_, report)) {
  if (survey_.clock_repair) {
    clock_ = std::move(*survey_.clock_repair);
    input_ = open();
    survey_ = survey_file(input_, report);
    damaged_ = true;
    if (survey_.holes == 0) warn_of_jumps(path, clock_.joins, report);
  }
  // Only now, as a demuxer that knew would take the packets for WebM's.
  for (AVStream* track : streams(input_.file())) {
    if (is_matroska_webvtt(*track)) track->codecpar->codec_id = AV_CODEC_ID_WEBVTT;
  }
  check_for_damage(report);
  check_stated_length(report);
  if (survey_.length == Time()) throw Failure(in_quotes(path) + " has no video and no audio");
}

Source::Source(std::span<const std::string> paths, Report& report) : Source(paths.front(), report) {
  for (const std::string& path : paths.subspan(1)) append(std::make_unique<Source>(path, report));
}

void Source::append(std::unique_ptr<Source> sequel) {
  const auto alike = [](const AVStream* a, const AVStream* b) {
    return kind_of(*a) == kind_of(*b) &&
           (kind_of(*a) == TrackKind::audio || a->codecpar->codec_id == b->codecpar->codec_id);
  };
  if (!std::ranges::equal(streams(input_.file()), streams(sequel->input_.file()), alike)) {
    throw Failure(in_quotes(sequel->input_.path()) + " cannot follow " + in_quotes(input_.path()) +
                  ": the parts of a dub must have the same tracks in the same order");
  }
  const Time start = survey_.length;
  for (std::size_t index = 0; index < survey_.tracks.size(); ++index) {
    TrackSurvey& track = survey_.tracks[index];
    const TrackSurvey& more = sequel->survey_.tracks[index];
    track.packets += more.packets;
    track.bytes += more.bytes;
    track.filled += more.filled;
    track.longest_packet = std::max(track.longest_packet, more.longest_packet);
    if (more.packets == 0) continue;
    track.end = start + more.end;
    track.shown_end = start + more.shown_end;
  }
  damaged_ = damaged_ || sequel->damaged_;
  survey_.length += sequel->survey_.length;
  clock_.joins.push_back(start);
  for (const Time join : sequel->joins()) clock_.joins.push_back(start + join);
  sequels_.push_back({std::move(sequel), start});
}

std::vector<Time> Source::sequel_starts() const {
  std::vector<Time> starts;
  starts.reserve(sequels_.size());
  for (const Sequel& sequel : sequels_) starts.push_back(sequel.start);
  return starts;
}

Input Source::open(int only_track) const {
  Input input(input_.path(), only_track, &clock_);
  for (const Sequel& sequel : sequels_) input.append(sequel.source->open(only_track), sequel.start);
  return input;
}

void Source::check_for_damage(Report& report) {
  const std::string name = in_quotes(input_.path());
  if (const std::string complaint = take_container_complaint(); !complaint.empty()) {
    // Broadcast recordings nearly always have flaws. In a film's own containers they mean lost data.
    if (input_.is_matroska() || input_.is_mp4()) {
      throw Failure(name + " is truncated or damaged (" + complaint +
                    "); to convert what is left, remux it first");
    }
    report.warn(name + " has damaged parts (" + complaint + ")");
    damaged_ = true;
  } else if (input_.dropouts() > 0 || survey_.damaged_packets > 0) {
    report.warn(name + " has damaged parts, as where a signal drops out; what is left stays in sync");
    damaged_ = true;
  }
  if (survey_.holes > 0) {
    report.warn(name + " has " + counted(survey_.holes, "damaged part") +
                " whose length follows from the bit rate; what is left stays in sync");
  }
  if (survey_.unexplained_bytes > 0) {
    report.warn(name + " has " + counted(survey_.unexplained_bytes, "byte") +
                " that are no audio; if audio was lost there, all that follows is early, as the stream has "
                "no timestamps");
  }
}

void Source::check_stated_length(Report& report) const {
  const AVFormatContext& file = input_.file();
  if (file.duration_estimation_method != AVFMT_DURATION_FROM_STREAM || file.duration <= 0) return;
  // These have no header, or work their length out from the last packet.
  if (input_.is_mpeg_stream() || listed(file.iformat->name, "ogg nut")) return;
  Time read = survey_.length;
  for (const TrackSurvey& track : survey_.tracks) read = std::max(read, track.end + track.longest_packet);
  // A stated length may count priming and padding and, in a film, the time before its first packet.
  const bool film = file.nb_streams > 1 || survey_.tracks.empty() || !survey_.tracks[0].audio;
  const Time slack = std::chrono::milliseconds(film ? 1000 : 250) + std::max(input_.origin(), Time());
  const Time stated =
      to_time(std::min(file.duration, to_ticks(longest_time, {1, AV_TIME_BASE})), {1, AV_TIME_BASE});
  if (stated <= read + slack) return;
  const std::string ending = "it ends at " + time_text(survey_.length) + " of " + time_text(stated);
  // A file that has all the bytes that it states is whole, and only its header is wrong.
  if (missing_bytes(input_.path()) != 0U)
    throw Failure(in_quotes(input_.path()) + " is truncated: " + ending);
  report.warn(in_quotes(input_.path()) + " is shorter than its header says: " + ending);
}

const SourceAudio& decodable_audio(const Source& source, int track) {
  if (const auto& audio = source.survey().tracks[track].audio) return *audio;
  const AVStream& stream = source.stream(track);
  const std::string reason =
      avcodec_find_decoder(stream.codecpar->codec_id) != nullptr || codec_name(stream) == "enca"
          ? "it is damaged or encrypted"
          : "the installed FFmpeg libraries have no decoder for " + trade_name(codec_name(stream));
  throw Failure(print("%s cannot be decoded: %s; --drop-tracks %d leaves it out", track_name(stream).c_str(),
                      reason.c_str(), track));
}

}  // namespace tsm::conform
