#pragma once

#include "common/timeline.h"
#include "subtitles/text_editor.h"

namespace tsm::conform {

/// Retimes the override tags \k, \K, \kf, \ko, \kt, \t, \move, \fad and \fade, whose times count from the
/// event's `start`. `event` lies within the editor's text.
void retime_ass_effects(std::string_view event, Time start, const Timeline& timeline, TextEditor& editor);

}  // namespace tsm::conform
