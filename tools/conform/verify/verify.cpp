#include "verify/verify.h"

#include <algorithm>
#include <deque>
#include <filesystem>
#include <map>

#include "common/failure.h"
#include "common/text.h"
#include "input/file_structure.h"
#include "verify/lost_labels.h"
#include "verify/track_check.h"

namespace tsm::conform {
namespace {

/// Reading on is as quick as a seek over fewer bytes than this.
constexpr double least_bytes_to_skip = 1 << 20;

void check_file_size(const Container& container, const std::string& path) {
  const std::uint64_t size = std::filesystem::file_size(path);
  if (container.largest_size > 0 && size > container.largest_size)
    throw Failure(
        print("it has %.1f GB, more than %s holds", static_cast<double>(size) / 1e9, container.name));
  if (const std::uint64_t missing = missing_bytes(path).value_or(0); missing > 0)
    throw Failure("it lacks its last " + counted(static_cast<std::int64_t>(missing), "byte"));
}

Input open_for_check(const std::string& path) {
  try {
    return Input(path);
  } catch (const Failure&) {
    throw Failure("it cannot be read back");
  }
}

/// Covers and attachments turn into each other, and may move to the end.
TrackKind group_of(const AVStream& track) {
  return kind_of(track) == TrackKind::cover ? TrackKind::attachment : kind_of(track);
}

/// Pairs the tracks of each kind in their order.
std::vector<FoundTrack> find_tracks(const FilePlan& plan, std::span<const WrittenTrack> written,
                                    const Input& file) {
  std::map<TrackKind, std::deque<const AVStream*>> unpaired;
  for (const AVStream* stream : streams(file.file())) unpaired[group_of(*stream)].push_back(stream);
  std::map<TrackKind, std::size_t> still_planned;
  for (const TrackPlan& track : plan.tracks) still_planned[group_of(*track.source)] += track.output ? 1 : 0;

  std::vector<FoundTrack> found;
  for (const TrackPlan& track : plan.tracks) {
    if (!track.output) continue;
    const TrackKind kind = group_of(*track.source);
    std::deque<const AVStream*>& candidates = unpaired[kind];
    // MP4 leaves out a track that has no packets.
    const bool dropped = candidates.size() < still_planned[kind]-- && kind == TrackKind::subtitles &&
                         written[*track.output].packets == 0;
    found.push_back({&track, *track.output, candidates.empty() || dropped ? nullptr : candidates.front()});
    if (found.back().stream != nullptr) candidates.pop_front();
    if (found.back().stream == nullptr && (kind == TrackKind::video || kind == TrackKind::audio))
      throw Failure(track_name(*track.source) + " is missing");
  }
  return found;
}

/// Reads the packets that the checks ask for.
class CheckReader {
 public:
  CheckReader(const FilePlan& plan, std::span<const WrittenTrack> written, std::span<const FoundTrack> tracks,
              Input& file)
      : file_(file), seeks_(plan.container->seeks_exactly) {
    for (const auto& [track, output, stream] : tracks) {
      if (stream == nullptr || track->as<AttachmentCopy>() != nullptr) continue;
      const CheckSetup setup{plan, *track, written[output], *stream};
      const TrackKind kind = kind_of(*track->source);
      checks_[stream->index] = kind == TrackKind::video   ? make_video_check(setup)
                               : kind == TrackKind::audio ? make_audio_check(setup)
                                                          : make_subtitle_check(setup);
      end_ = std::max(end_, track->span.end);
    }
    if (!plan.container->absolute_times) align();
  }

  void run(Notes& notes) {
    while (const Packet packet = next()) {
      const auto check = checks_.find(packet->stream_index);
      if (check == checks_.end()) continue;
      std::optional<Time> time;
      if (packet->pts != AV_NOPTS_VALUE) time = to_time(packet->pts, packet->time_base) + offset_;
      check->second->take(*packet, time);
      if (seeks_ && time && kind_of_track(packet->stream_index) != TrackKind::subtitles)
        skip_what_no_check_needs(*time);
    }
    for (const auto& [index, check] : checks_) check->finish(notes);
  }

 private:
  [[nodiscard]] TrackKind kind_of_track(int index) const { return kind_of(*file_.file().streams[index]); }

  /// Where the file's times have no fixed origin, the first packet of its video, or else of its audio, gives
  /// one.
  void align() {
    const auto reference =
        std::ranges::min_element(checks_, {}, [&](const auto& entry) { return kind_of_track(entry.first); });
    if (reference == checks_.end()) return;
    while (Packet packet = read()) {
      const AVPacket& first = *ahead_.emplace_back(std::move(packet));
      if (first.stream_index != reference->first || first.pts == AV_NOPTS_VALUE) continue;
      offset_ = reference->second->first_time() - to_time(first.pts, first.time_base);
      return;
    }
  }

  Packet read() {
    try {
      return file_.read();
    } catch (const Failure&) {
      throw Failure("it cannot be read to its end");
    }
  }

  Packet next() {
    if (ahead_.empty()) return read();
    Packet packet = std::move(ahead_.front());
    ahead_.pop_front();
    return packet;
  }

  void skip_what_no_check_needs(Time now) {
    Time wanted = end_;
    for (const auto& [index, check] : checks_) wanted = std::min(wanted, check->next_wanted(now));
    const Time target = wanted - interleaving_margin;
    const double bytes = static_cast<double>(file_.size()) * to_seconds(target - now) / to_seconds(end_);
    if (!ahead_.empty() || target <= last_target_ || !(bytes >= least_bytes_to_skip)) return;
    last_target_ = target;
    if (!file_.seek(target - offset_)) return;
    for (const auto& [index, check] : checks_) check->skip();
  }

  Input& file_;
  bool seeks_;
  /// By the number of the track in the file.
  std::map<int, std::unique_ptr<TrackCheck>> checks_;
  /// What turns the file's times into the plan's.
  Time offset_{};
  Time end_{};
  Time last_target_{};
  std::deque<Packet> ahead_;
};

}  // namespace

void verify(const FilePlan& plan, std::span<const WrittenTrack> written, const std::string& path,
            Notes& notes) {
  try {
    check_file_size(*plan.container, path);
    Input file = open_for_check(path);
    const std::vector<FoundTrack> tracks = find_tracks(plan, written, file);
    CheckReader(plan, written, tracks, file).run(notes);
    warn_of_lost_labels(plan, tracks, file, notes);
  } catch (const Failure& failure) {
    stop_if_interrupted();
    throw Failure(in_quotes(plan.path) + " failed its check and was not kept: " + failure.what());
  }
  // What the demuxer said after a seek is no concern of the next input.
  take_container_complaint();
}

}  // namespace tsm::conform
