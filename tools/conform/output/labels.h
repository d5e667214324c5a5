#pragma once

#include "common/report.h"
#include "output/output.h"

/// Everything in a film that is not video, audio or subtitles.
namespace tsm::conform {

/// Language, title, flags and other tags.
void copy_labels(const AVStream& from, AVStream& to, const Container& container);
/// Gives a track a language and a title, each unless it is empty.
void relabel(AVStream& track, const std::string& language, const std::string& title,
             const Container& container);
/// For audio that is encoded anew: counts the start of a Broadcast WAV at the new sample rate, and takes out
/// the old peaks.
void correct_audio_tags(AVDictionary** tags, int old_sample_rate, int new_sample_rate);
/// The film's own tags, and its chapters at their new times.
void copy_labels(const AVFormatContext& from, AVFormatContext& to, const Timeline& timeline);
/// Keeps the second that a timecode starts at, and counts its frames at the new rate.
void retime_timecode(AVDictionary** tags, Ratio old_rate, Ratio new_rate);

/// Adds a cover or an attached file, and returns null if the container has no place for it. A cover that
/// stays a cover still needs its packet written.
AVStream* add_attachment(const AVStream& from, Output& output);

}  // namespace tsm::conform
