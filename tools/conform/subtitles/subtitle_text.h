#pragma once

#include <string>
#include <string_view>

#include "common/timeline.h"

/// Changes the times in subtitle text, and no other byte.
namespace tsm::conform {

/// A whole SRT, WebVTT, ASS or SSA file, told apart by content. Throws a Failure that names the line of a
/// time that cannot be read, or says that the bytes are none of these.
std::string retime_subtitle_file(std::string_view bytes, const Timeline& timeline);

/// The karaoke, fade and motion times in an ASS event that starts at `start`.
std::string retime_ass_event(std::string_view event, Time start, const Timeline& timeline);
/// The karaoke times in a WebVTT cue.
std::string retime_webvtt_cue(std::string_view cue, const Timeline& timeline);

}  // namespace tsm::conform
