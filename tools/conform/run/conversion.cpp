#include "run/conversion.h"

#include <deque>

#include "audio/mix_encoder.h"
#include "run/subtitle_writer.h"
#include "run/video_writer.h"

namespace tsm::conform {
namespace {

class AudioCopier final : public PacketWriter {
 public:
  using PacketWriter::PacketWriter;

  void write(Packet packet) override {
    for (std::int64_t* time : {&packet->pts, &packet->dts}) {
      if (*time != AV_NOPTS_VALUE) *time += to_ticks(track_.timeline().lead, packet->time_base);
    }
    // Moved up to time 0, priming would make all the rest late.
    const bool priming = packet->pts != AV_NOPTS_VALUE && 2 * packet->pts + packet->duration < 0;
    if (!priming || std::get<AudioCopy>(track_.treatment).keeps_priming) send(std::move(packet));
  }
};

/// Hands each packet of a mix to the file of its track.
class MixFeed final : public Feed {
 public:
  MixFeed(const Plan& plan, const Mix& mix, int cores, std::deque<Output>& outputs)
      : plan_(plan), mix_(mix), outputs_(outputs), encoder_(plan, mix, cores) {}

  void start(Report& progress) { encoder_.start(progress); }

  std::optional<Time> next_time() override {
    if (!next_) next_ = encoder_.read();
    return next_ ? std::optional(to_time(next_->pts, next_->time_base)) : std::nullopt;
  }

  void write_next() override {
    const TrackIndex index = mix_.tracks[next_->stream_index];
    outputs_[index.file].write(plan_[index].output.value_or(0), std::move(next_));
  }

  void conclude(std::vector<FileOutcome>& files) const {
    for (std::size_t place = 0; place < mix_.tracks.size(); ++place) {
      FileOutcome& file = files[mix_.tracks[place].file];
      file.tracks[mix_.tracks[place].track] = encoder_.conclude(place, file.notes);
    }
  }

 private:
  const Plan& plan_;
  const Mix& mix_;
  std::deque<Output>& outputs_;
  MixEncoder encoder_;
  Packet next_;
};

PacketFeed::Writers writers_for(const Part& part, const FilePlan& file, Output& output) {
  PacketFeed::Writers writers;
  for (const TrackPlan& track : file.tracks) {
    if (track.part.get() != &part || !track.output) continue;
    const int number = track.source->index;
    if (track.as<VideoPlan>() != nullptr) writers[number] = make_video_writer(track, output);
    if (track.as<AudioCopy>() != nullptr) writers[number] = std::make_unique<AudioCopier>(track, output);
    if (track.as<SubtitlePlan>() != nullptr)
      writers[number] = make_subtitle_writer(track, file.header.tracks[*track.output], output);
  }
  return writers;
}

/// A cover that stays a cover is a track of one packet.
void write_covers(const FilePlan& file, Output& output) {
  for (const TrackPlan& track : file.tracks) {
    if (!track.output || !file.header.tracks[*track.output].is_cover()) continue;
    Packet cover = packet_of(payload(track.source->attached_pic));
    cover->time_base = file.header.tracks[*track.output].time_base;
    cover->pts = cover->dts = 0;
    output.write(*track.output, std::move(cover));
  }
}

void interleave(const std::vector<Feed*>& feeds, Time length, Report& progress) {
  while (true) {
    Feed* next = nullptr;
    Time earliest = Time::max();
    for (Feed* feed : feeds) {
      if (const auto own = feed->next_time(); own && *own < earliest) {
        earliest = *own;
        next = feed;
      }
    }
    if (next == nullptr) return;
    next->write_next();
    progress.progress(to_seconds(earliest) / to_seconds(length));
  }
}

FileOutcome outcome_of_copies(const FilePlan& file) {
  FileOutcome outcome;
  for (const TrackPlan& track : file.tracks) {
    AudioOutcome& audio = outcome.tracks.emplace_back();
    if (track.as<AudioCopy>() != nullptr) audio.before = audio.after = measure_copied_track(track);
  }
  return outcome;
}

}  // namespace

std::vector<FileOutcome> run_plan(const Plan& plan, std::span<const StagedFile* const> files, int cores,
                                  Report& progress) {
  std::vector<FileOutcome> outcomes(plan.files.size());
  std::deque<Output> outputs;
  std::deque<PacketFeed> packet_feeds;
  std::deque<MixFeed> mix_feeds;
  std::vector<Feed*> feeds;
  Time length{};
  for (std::size_t index = 0; index < plan.files.size(); ++index) {
    const FilePlan& file = plan.files[index];
    outcomes[index] = outcome_of_copies(file);
    Output& output = outputs.emplace_back(*file.container, file.header, *files[index]);
    write_covers(file, output);
    for (const auto& part : file.parts)
      feeds.push_back(
          &packet_feeds.emplace_back(*part, writers_for(*part, file, output), outcomes[index].notes));
    length = std::max(length, file.length);
  }
  for (const Mix& mix : plan.mixes)
    feeds.push_back(&mix_feeds.emplace_back(plan, mix, cores / std::ssize(plan.mixes), outputs));
  for (MixFeed& feed : mix_feeds) feed.start(progress);

  progress.begin("Converting");
  interleave(feeds, length, progress);
  for (std::size_t index = 0; index < outputs.size(); ++index)
    outcomes[index].written = outputs[index].finish();
  progress.end();
  for (const MixFeed& feed : mix_feeds) feed.conclude(outcomes);
  return outcomes;
}

}  // namespace tsm::conform
