#pragma once

#include "common/timecode.h"
#include "containers/container.h"
#include "plan/part.h"

/// Everything in a film that is not video, audio or subtitles.
namespace tsm::conform {

/// Gives a track the language, title, flags and other tags of its source, or those that the part asks for.
void copy_track_labels(const Part& part, const AVStream& from, const Container& container, TrackHeader& to);
/// The film's own tags, and its chapters at their new times.
void copy_film_labels(const Part& part, FileHeader& to);
/// For audio that is encoded anew: moves the start of a Broadcast WAV, and takes out the old peaks.
void correct_audio_tags(Dictionary& tags, const WaveChange& change);

/// Where a video track starts, by its own timecode or the file's.
std::optional<Timecode> timecode_of(const Input& input, const AVStream& video);
/// The same for the part's first video track, as the start of its audio in samples since midnight.
std::optional<std::int64_t> start_by_video_timecode(const Part& part, int sample_rate);

/// The header of a cover or an attached file. Nothing if the container has no place for it.
std::optional<TrackHeader> attachment_header(const AVStream& from, const Container& container);

}  // namespace tsm::conform
