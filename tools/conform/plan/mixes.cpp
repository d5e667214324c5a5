#include "plan/mixes.h"

#include <algorithm>

#include "common/failure.h"
#include "common/language.h"
#include "common/text.h"
#include "plan/audio_plan.h"

namespace tsm::conform {
namespace {

const SourceAudio& audio_of(const TrackPlan& track) {
  return decodable_audio(*track.part->source, track.source->index);
}

/// Whether it looks like a part of a mix: a single channel, or a pair of PCM as studios store 5.1 in three.
bool may_be_part(const TrackPlan& track) {
  const SourceAudio& audio = audio_of(track);
  const AudioFormat& format = audio.format;
  const Input& input = track.part->source->input();
  const bool master = (input.is_mp4() || listed(input.file().iformat->name, "mxf")) &&
                      is_pcm(track.source->codecpar->codec_id);
  const bool aes3 = audio.codec == AV_CODEC_ID_S302M;
  return format.channels == 1 || (format.channels == 2 && (master || aes3));
}

bool belong_together(const TrackPlan& a, const TrackPlan& b) {
  const AVStream& first = *a.source;
  const AVStream& second = *b.source;
  constexpr int purposes = AV_DISPOSITION_COMMENT | AV_DISPOSITION_VISUAL_IMPAIRED |
                           AV_DISPOSITION_HEARING_IMPAIRED | AV_DISPOSITION_DESCRIPTIONS;
  const std::string language = language_code(tag(first.metadata, "language"));
  const std::string other_language = language_code(tag(second.metadata, "language"));
  return may_be_part(a) && may_be_part(b) && audio_of(a).format.channels == audio_of(b).format.channels &&
         ((first.disposition ^ second.disposition) & purposes) == 0 &&
         (language == other_language || language == "und" || other_language == "und");
}

class MixPlanner {
 public:
  explicit MixPlanner(std::vector<FilePlan>& files) : files_(files) {}

  /// Makes one mix of the tracks, as far as they are encoded anew or left out.
  void put_together(const std::vector<TrackIndex>& tracks) {
    Mix mix{{}, true};
    for (const TrackIndex index : tracks) {
      if (at(index).as<AudioPlan>() == nullptr) continue;
      if (const std::string reason = obstacle_to(mix, at(index).audio()); !reason.empty()) {
        const TrackIndex first = mix.tracks.front();
        throw Failure((files_.size() > 1
                           ? in_quotes(file_of(first)) + " and " + in_quotes(file_of(index))
                           : print("tracks %d and %d", at(first).source->index, at(index).source->index)) +
                      " cannot be stretched together: " + reason);
      }
      mix.tracks.push_back(index);
    }
    if (mix.tracks.empty()) return;
    const int sample_rate = at(mix.tracks.front()).audio().encoding.format.sample_rate;
    for (const TrackIndex index : tracks) add_if_left_out(index, sample_rate, mix);
    // The order of the channels must not depend on which tracks are written.
    std::ranges::sort(mix.tracks, {}, [](TrackIndex index) { return std::pair(index.file, index.track); });
    mixes_.push_back(std::move(mix));
  }

  /// Makes mixes of those tracks that are in none yet.
  void take_the_rest(const std::vector<TrackIndex>& tracks, bool guess) {
    std::vector<Mix> guessed;
    for (const TrackIndex index : tracks) {
      if (at(index).as<AudioPlan>() == nullptr || is_taken(index)) continue;
      // The nearest before it, as often only the first track of a mix names its language.
      const auto mix = std::ranges::find_if(guessed.rbegin(), guessed.rend(), [&](const Mix& others) {
        return guess && obstacle_to(others, at(index).audio()).empty() &&
               std::ranges::all_of(others.tracks,
                                   [&](TrackIndex other) { return belong_together(at(other), at(index)); });
      });
      (mix == guessed.rend() ? guessed.emplace_back() : *mix).tracks.push_back(index);
    }
    mixes_.insert(mixes_.end(), guessed.begin(), guessed.end());
  }

  [[nodiscard]] std::vector<Mix> finish() { return std::move(mixes_); }

 private:
  [[nodiscard]] TrackPlan& at(TrackIndex index) const { return files_[index.file].tracks[index.track]; }
  [[nodiscard]] const std::string& file_of(TrackIndex index) const {
    return at(index).part->source->input().path();
  }

  [[nodiscard]] bool is_taken(TrackIndex index) const {
    return std::ranges::any_of(mixes_,
                               [&](const Mix& mix) { return std::ranges::count(mix.tracks, index) > 0; });
  }

  /// Why the library cannot take the track as further channels of the mix, or nothing.
  [[nodiscard]] std::string obstacle_to(const Mix& mix, const AudioPlan& track) const {
    int channels = track.encoding.format.channels;
    for (const TrackIndex member : mix.tracks) {
      const AudioFormat& format = at(member).audio().encoding.format;
      channels += format.channels;
      if (format.sample_rate != track.encoding.format.sample_rate)
        return "their sample rates differ; --sample-rate makes them alike";
    }
    return !mix.tracks.empty() && channels > max_channels
               ? print("they have more than %d channels", max_channels)
               : "";
  }

  void add_if_left_out(TrackIndex index, int sample_rate, Mix& mix) const {
    TrackPlan& track = at(index);
    const LeftOut* left_out = track.as<LeftOut>();
    const std::optional<SourceAudio>& audio = track.survey().audio;
    if (left_out == nullptr || !left_out->reason.empty() || !audio || audio->coded_data) return;
    AudioPlan plan = plan_unwritten_audio(*audio, sample_rate);
    if (!obstacle_to(mix, plan).empty()) return;
    track.treatment = std::move(plan);
    mix.tracks.push_back(index);
  }

  std::vector<FilePlan>& files_;
  std::vector<Mix> mixes_;
};

std::vector<TrackIndex> audio_tracks_of(const std::vector<FilePlan>& files, const Part* part) {
  std::vector<TrackIndex> tracks;
  for (std::size_t file = 0; file < files.size(); ++file) {
    for (std::size_t index = 0; index < files[file].tracks.size(); ++index) {
      const TrackPlan& track = files[file].tracks[index];
      if (kind_of(*track.source) == TrackKind::audio && (part == nullptr || track.part.get() == part))
        tracks.push_back({file, index});
    }
  }
  return tracks;
}

}  // namespace

std::vector<Mix> plan_mixes(std::vector<FilePlan>& files) {
  MixPlanner planner(files);
  if (files.size() > 1) {
    planner.put_together(audio_tracks_of(files, nullptr));
    return planner.finish();
  }
  for (const auto& part : files.front().parts) {
    const std::vector<TrackIndex> tracks = audio_tracks_of(files, part.get());
    if (part->together.all) {
      planner.put_together(tracks);
      continue;
    }
    for (const std::vector<int>& numbers : part->together.groups) {
      std::vector<TrackIndex> named;
      std::ranges::copy_if(tracks, std::back_inserter(named), [&](TrackIndex index) {
        return std::ranges::count(numbers, files.front().tracks[index.track].source->index) > 0;
      });
      planner.put_together(named);
    }
    planner.take_the_rest(tracks, part->together.guess);
  }
  return planner.finish();
}

}  // namespace tsm::conform
