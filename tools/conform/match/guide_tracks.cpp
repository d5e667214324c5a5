#include "match/guide_tracks.h"

#include <algorithm>

#include "common/language.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

bool talks_over_the_film(const AVStream& track) {
  return (track.disposition & (AV_DISPOSITION_COMMENT | AV_DISPOSITION_VISUAL_IMPAIRED)) != 0 ||
         lower_case(tag(track.metadata, "title")).find("omment") != std::string::npos;
}

std::string spoken_language(const AVStream& track) { return language_code(tag(track.metadata, "language")); }

}  // namespace

std::vector<int> ranked_audio_tracks(const Source& source) {
  std::vector<int> tracks;
  for (const AVStream* track : streams(source.input().file())) {
    if (kind_of(*track) == TrackKind::audio && source.survey().tracks[track->index].audio)
      tracks.push_back(track->index);
  }
  std::ranges::stable_sort(tracks, {}, [&](int index) {
    const AVStream& track = source.stream(index);
    return std::pair(talks_over_the_film(track), (track.disposition & AV_DISPOSITION_DEFAULT) == 0);
  });
  return tracks;
}

std::optional<int> same_language_track(const Source& film, const AVStream& like) {
  const std::string language = spoken_language(like);
  if (listed(language, "und mul mis")) return std::nullopt;
  for (const int track : ranked_audio_tracks(film)) {
    if (spoken_language(film.stream(track)) == language && !talks_over_the_film(film.stream(track)))
      return track;
  }
  return std::nullopt;
}

std::optional<int> wanted_track(const Source& dub, std::span<const int> chosen, const Source& film) {
  std::vector<int> tracks = ranked_audio_tracks(dub);
  std::erase_if(tracks, [&](int track) { return std::ranges::find(chosen, track) == chosen.end(); });
  for (const int track : tracks) {
    if (!talks_over_the_film(dub.stream(track)) && !same_language_track(film, dub.stream(track)))
      return track;
  }
  return tracks.empty() ? std::nullopt : std::optional(tracks[0]);
}

std::optional<int> video_track(const Source& source) {
  for (const AVStream* track : streams(source.input().file())) {
    if (kind_of(*track) == TrackKind::video && source.survey().tracks[track->index].packets > 0)
      return track->index;
  }
  return std::nullopt;
}

std::vector<TrackPair> guide_pairs(const Source& dub, int wanted, const Source& film) {
  std::vector<int> tracks = ranked_audio_tracks(dub);
  std::stable_partition(tracks.begin(), tracks.end(), [=](int track) { return track == wanted; });
  std::vector<TrackPair> pairs;
  for (const int track : tracks) {
    const std::optional<int> same = same_language_track(film, dub.stream(track));
    if (same && pairs.empty() && !talks_over_the_film(dub.stream(track))) pairs.emplace_back(track, *same);
  }
  const TrackPair plain(wanted, ranked_audio_tracks(film).at(0));
  if (pairs.empty() || pairs[0] != plain) pairs.push_back(plain);
  return pairs;
}

}  // namespace tsm::conform
