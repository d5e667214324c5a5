#pragma once

#include <string>

#include "tsm/time_map.h"

namespace tsm::conform {

/// A time map file, to the microsecond, with a note on each join. A comment holds the choice of pitch.
std::string saved_map_text(const TimeMap& map, bool pitch_follows_speed);
/// Whether that comment in a time map file says `follow`.
bool saved_map_follows_speed(const std::string& path);

}  // namespace tsm::conform
