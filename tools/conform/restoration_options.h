#pragma once

#include <string_view>

#include "tsm/declicker.h"
#include "tsm/denoiser.h"

namespace tsm::conform {

/// Each takes nothing, the name of one of the element's presets, or a strength. Each throws a UsageError.
DeclickSettings declick_settings(std::string_view value);
DenoiseSettings denoise_settings(std::string_view value);

}  // namespace tsm::conform
