#include "audio/track_groups.h"

#include <algorithm>

#include "common/failure.h"
#include "common/language.h"
#include "common/text.h"
#include "tsm/processor.h"

namespace tsm::conform {
namespace {

using Group = std::vector<AudioTrack*>;

/// Why the library cannot take the track as further channels of the group, or nothing.
std::string obstacle_to(const Group& group, const AudioTrack& track) {
  const AudioFormat& format = track.encoding().format;
  int channels = format.channels;
  for (const AudioTrack* member : group) {
    channels += member->encoding().format.channels;
    if (member->encoding().format.sample_rate != format.sample_rate)
      return "their sample rates differ; --sample-rate makes them alike";
  }
  return channels > max_channels ? print("they have more than %d channels", max_channels) : "";
}

/// Whether it looks like a part of a mix: a single channel, or a pair of PCM as studios store 5.1 in three.
bool may_be_part(const AudioTrack& track) {
  const AudioFormat& format = track.audio().format;
  const Input& input = track.setup().file.input();
  const bool master = (input.is_mp4() || listed(input.file().iformat->name, "mxf")) &&
                      codec_name(track.setup().source).starts_with("pcm_");
  const bool aes3 = track.audio().codec == AV_CODEC_ID_S302M;
  return format.channels == 1 || (format.channels == 2 && (master || aes3));
}

bool belong_together(const AudioTrack& a, const AudioTrack& b) {
  const AVStream& first = a.setup().source;
  const AVStream& second = b.setup().source;
  constexpr int purposes = AV_DISPOSITION_COMMENT | AV_DISPOSITION_VISUAL_IMPAIRED |
                           AV_DISPOSITION_HEARING_IMPAIRED | AV_DISPOSITION_DESCRIPTIONS;
  const std::string language = language_code(tag(first.metadata, "language"));
  const std::string other_language = language_code(tag(second.metadata, "language"));
  return may_be_part(a) && may_be_part(b) && a.audio().format.channels == b.audio().format.channels &&
         ((first.disposition ^ second.disposition) & purposes) == 0 &&
         (language == other_language || language == "und" || other_language == "und");
}

}  // namespace

std::vector<Group> group_tracks(std::vector<AudioTrack*> tracks, const GroupChoice& choice) {
  std::vector<std::vector<int>> named = choice.groups;
  if (choice.all && !tracks.empty()) {
    named.assign(1, {});
    for (const AudioTrack* track : tracks) named[0].push_back(track->setup().source.index);
  }
  std::vector<Group> groups;
  for (const std::vector<int>& numbers : named) {
    Group group;
    for (const int number : numbers) {
      const auto track =
          std::ranges::find(tracks, number, [](const AudioTrack* one) { return one->setup().source.index; });
      // It is left out, or copied.
      if (track == tracks.end()) continue;
      if (const std::string reason = obstacle_to(group, **track); !reason.empty()) {
        throw Failure(
            print("tracks %d and %d cannot be stretched together: %s", numbers[0], number, reason.c_str()));
      }
      group.push_back(*track);
      tracks.erase(track);
    }
    if (!group.empty()) groups.push_back(group);
  }

  std::vector<Group> guessed;
  for (AudioTrack* track : tracks) {
    // The nearest before it, as often only the first track of a mix names its language.
    const auto group = std::ranges::find_if(guessed.rbegin(), guessed.rend(), [&](const Group& others) {
      return choice.guess && obstacle_to(others, *track).empty() &&
             std::ranges::all_of(others,
                                 [&](const AudioTrack* other) { return belong_together(*other, *track); });
    });
    (group == guessed.rend() ? guessed.emplace_back() : *group).push_back(track);
  }
  groups.insert(groups.end(), guessed.begin(), guessed.end());
  return groups;
}

}  // namespace tsm::conform
