#pragma once

#include <optional>

#include "common/bytes.h"
#include "common/timeline.h"

/// A DVD subtitle is a picture and a chain of commands, each with a delay from the subtitle's own time.
namespace tsm::conform {

/// The delay of the last command that hides it, or nothing if it stays until the next.
std::optional<Time> dvd_subtitle_length(std::string_view unit);
/// For one that starts at `start` and is to show at `shown` in the output.
void retime_dvd_subtitle(std::string& unit, Time start, TimeSpan shown, const Timeline& timeline);
/// When one that starts at `start` shows in the output, or nothing if it is cut.
std::optional<TimeSpan> dvd_subtitle_span(std::string_view unit, Time start, const Timeline& timeline);

/// Retimes a VobSub pair: the text of the .idx file, and the MPEG packs of the .sub file, which keep their
/// places. Throws a Failure that says what is wrong.
void retime_vobsub_files(std::string& index, std::string& packs, const Timeline& timeline);

/// The size and colours, as an .idx file states them, for subtitles that come from a VOB file. The colours
/// are only in the disc's IFO file, and are left out if that is not beside it.
std::string dvd_subtitle_header(const std::string& vob_path, int width, int height);

}  // namespace tsm::conform
