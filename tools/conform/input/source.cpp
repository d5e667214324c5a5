#include "input/source.h"

#include "common/failure.h"
#include "common/text.h"
#include "input/file_structure.h"

namespace tsm::conform {
namespace {

const std::string& unless_truncated(const std::string& path) {
  if (const std::uint64_t missing = missing_bytes(path); missing > 0) {
    throw Failure(in_quotes(path) + " is truncated: it lacks its last " +
                  counted(static_cast<std::int64_t>(missing), "byte"));
  }
  return path;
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
    warn_of_jumps(path, clock_.joins, report);
  }
  // Only now, as a reader that knew would take the packets for WebM's.
  for (AVStream* track : streams(input_.file())) {
    if (is_matroska_webvtt(*track)) track->codecpar->codec_id = AV_CODEC_ID_WEBVTT;
  }
  check_for_damage(report);
  if (survey_.length == Time()) throw Failure(in_quotes(path) + " has no picture and no sound");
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
    if (more.packets > 0) track.end = start + more.end;
  }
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

void Source::check_for_damage(Report& report) const {
  const std::string name = in_quotes(input_.path());
  if (const std::string complaint = take_container_complaint(); !complaint.empty()) {
    // Broadcast recordings nearly always have flaws. In a film's own containers they mean lost data.
    if (input_.is_matroska() || input_.is_mp4()) {
      throw Failure(name + " is truncated or damaged (" + complaint +
                    "); to convert what is left, remux it first");
    }
    report.warn(name + " has damaged parts (" + complaint + ")");
  } else if (input_.dropouts() > 0 || survey_.damaged_packets > 0) {
    report.warn(name + " has damaged parts, as where a signal drops out; what is left stays in sync");
  }
  const AVFormatContext& file = input_.file();
  const bool states_length = listed(file.iformat->name, "flac wv tta ape w64 caf mp3") &&
                             file.duration_estimation_method == AVFMT_DURATION_FROM_STREAM;
  // More than the priming and padding that a stated length may count.
  constexpr Time slack = std::chrono::milliseconds(250);
  if (const Time stated = to_time(file.duration, {1, AV_TIME_BASE});
      states_length && stated > survey_.length + slack) {
    throw Failure(name + " is truncated: it ends at " + time_text(survey_.length) + " of " +
                  time_text(stated));
  }
}

}  // namespace tsm::conform
