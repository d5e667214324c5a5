#include "parts.h"

#include <algorithm>

#include "common/text.h"

namespace tsm::conform {
namespace {

/// What is fitted to a film has no use for its own video, and fonts serve only ASS subtitles.
void keep_audio_and_subtitles(const Source& input, std::vector<int>& tracks) {
  const bool has_ass = std::ranges::any_of(
      tracks, [&](int track) { return input.stream(track).codecpar->codec_id == AV_CODEC_ID_ASS; });
  std::erase_if(tracks, [&](int track) {
    const TrackKind kind = kind_of(input.stream(track));
    return kind != TrackKind::audio && kind != TrackKind::subtitles &&
           !(kind == TrackKind::attachment && has_ass);
  });
}

/// Leaves the audio track that plays by default, or else the first.
void keep_one_audio(const Source& input, std::vector<int>& tracks) {
  std::erase_if(tracks, [&](int track) { return kind_of(input.stream(track)) != TrackKind::audio; });
  std::stable_partition(tracks.begin(), tracks.end(), [&](int track) {
    return (input.stream(track).disposition & AV_DISPOSITION_DEFAULT) != 0;
  });
  if (tracks.size() > 1) tracks.resize(1);
}

}  // namespace

Part part_of_input(const Options& options, const Source& input, const Container& container, Report& report) {
  const MatchOptions& match = options.match;
  Part part{&input,           {},    options.audio,    options.tracks.apply(input, report),
            options.together, false, options.language, options.title};
  for (const std::vector<int>& group : options.together.groups) {
    for (const int track : group) {
      static_cast<void>(TrackList("--together", std::to_string(track)).find(input, TrackKind::audio, report));
    }
  }
  const bool audio_file = container.audio_only();
  if (!match.film.empty()) keep_audio_and_subtitles(input, part.tracks);
  if (!match.film.empty() && audio_file) keep_one_audio(input, part.tracks);
  // To ask for an audio file is to leave the video and subtitles out.
  const auto is_audio = [&](int track) { return kind_of(input.stream(track)) == TrackKind::audio; };
  if (audio_file && std::ranges::any_of(part.tracks, is_audio)) {
    std::erase_if(part.tracks, [&](int track) {
      return listed(kind_name(kind_of(input.stream(track))), "video subtitles attachment data");
    });
  }
  return part;
}

Part part_of_film(const Source& film) {
  Part part{&film, {}, {}, {}, {}, true};
  for (const AVStream* track : streams(film.input().file())) part.tracks.push_back(track->index);
  return part;
}

}  // namespace tsm::conform
