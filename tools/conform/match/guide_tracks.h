#pragma once

#include <span>
#include <vector>

#include "input/source.h"

/// Which tracks of the two releases to compare, to fit, and to fill from.
namespace tsm::conform {

/// The audio tracks that can be decoded: the default first, and commentaries and descriptions last.
std::vector<int> ranked_audio_tracks(const Source& source);
/// The film's best track in the language of `like`, if it has one.
std::optional<int> same_language_track(const Source& film, const AVStream& like);
/// Of the dub's `chosen` tracks, the best one in a language that the film lacks, or else the best one.
std::optional<int> wanted_track(const Source& dub, std::span<const int> chosen, const Source& film);
/// The first video track that has frames.
std::optional<int> video_track(const Source& source);

/// A track of the dub and one of the film.
using TrackPair = std::pair<int, int>;
/// The pairs worth trying, best first. One language in both shares the voices too.
std::vector<TrackPair> guide_pairs(const Source& dub, int wanted, const Source& film);

}  // namespace tsm::conform
