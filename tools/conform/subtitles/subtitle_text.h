#pragma once

#include <string>
#include <string_view>

#include "common/timeline.h"

/// Changes the times in subtitle text, and no other byte.
namespace tsm::conform {

/// A whole SRT, WebVTT, ASS or SSA file, told apart by content. Subtitles that the timeline cuts are taken
/// out. Lines whose times cannot be read stay as they are, and `complaint` names the first. Without a place
/// for that, or if they are half of all or more, it throws a Failure.
std::string retime_subtitle_file(std::string_view bytes, const Timeline& timeline,
                                 std::string* complaint = nullptr);

/// The karaoke, fade and motion times in an ASS event that starts at `start`.
std::string retime_ass_event(std::string_view event, Time start, const Timeline& timeline);
/// The karaoke times in a WebVTT cue, which count from one origin in the input and another in the output.
std::string retime_webvtt_cue(std::string_view cue, const Timeline& timeline, Time input_origin,
                              Time output_origin);

}  // namespace tsm::conform
