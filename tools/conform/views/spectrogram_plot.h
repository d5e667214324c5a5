#pragma once

#include "run/conversion.h"

namespace tsm::conform {

/// The spectrogram of each audio track before the conversion, above the one after it. A name that ends in
/// .png gets the bare images, and any other an SVG picture with titles and axes.
std::string spectrogram_plot(const Plan& plan, std::span<const FileOutcome> outcomes,
                             const std::string& name);

}  // namespace tsm::conform
