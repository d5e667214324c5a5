#pragma once

#include <string>

#include "tsm/time_map.h"

namespace tsm {

inline constexpr std::chrono::hours latest_key_point{1000};

/// Why `next` cannot follow `last` in a time map; empty if it can.
std::string fault_between(TimeMap::KeyPoint last, TimeMap::KeyPoint next);

}  // namespace tsm
