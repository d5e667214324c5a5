#pragma once

#include <vector>

#include "input/survey.h"
#include "sound/encoder.h"
#include "sound/sound_decoder.h"

namespace tsm::conform {

/// In bits a second, as stated or measured.
std::int64_t bit_rate_of(const AVStream& track, const TrackSurvey& survey);

/// The wanted rate, then higher ones, then lower. Encoders do not state their limits, so each is tried.
std::vector<std::int64_t> bit_rates_to_try(const Encoding& encoding, const SourceSound& source,
                                           std::int64_t source_rate);

}  // namespace tsm::conform
