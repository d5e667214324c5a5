#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tsm/ratio.h"

namespace tsm::conform {

inline constexpr double min_frame_rate = 0.01;
inline constexpr double max_frame_rate = 1000;

/// The rates of cinema and television.
std::vector<Ratio> standard_frame_rates();
/// Takes 25, 12.5 or 24000/1001. 23.976, 23,976 and 23.98 mean 24000/1001, and so for the other NTSC rates.
std::optional<Ratio> parse_frame_rate(std::string_view text);
/// "25", "23.976".
std::string frame_rate_text(Ratio rate);

}  // namespace tsm::conform
