#pragma once

#include <optional>

#include "common/bytes.h"
#include "common/timeline.h"

/// Blu-ray's presentation graphics: segments of a type, a size and that many bytes.
namespace tsm::conform {

/// Gives each composition among `segments` the code of this frame rate, if there is one.
void set_blu_ray_frame_rate(std::string& segments, std::optional<Ratio> rate);
/// Whether they begin a display that shows something, or one that clears the screen. Nothing if they only
/// continue a display.
std::optional<bool> blu_ray_display_shows(std::string_view segments);

/// A .sup file, in which each segment has its times before it. Throws a Failure that says what is wrong.
std::string retime_sup_file(std::string_view bytes, const Timeline& timeline);

}  // namespace tsm::conform
