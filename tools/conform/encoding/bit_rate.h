#pragma once

#include <vector>

#include "encoding/encoder.h"
#include "input/survey.h"

namespace tsm::conform {

/// The codec itself, or plain AAC for the wrapping that broadcasts give it.
AVCodecID codec_to_keep(AVCodecID codec);

/// In bits a second, as stated or measured. Of its richest part, if the track changes.
std::int64_t bit_rate_of(const AVStream& track, const TrackSurvey& survey);

/// The wanted rate (`chosen`, unless that is 0), then higher ones, then lower. Encoders do not state their
/// limits, so each is tried.
std::vector<std::int64_t> bit_rates_to_try(const Encoding& encoding, const SourceAudio& source,
                                           std::int64_t source_rate, std::int64_t chosen);

}  // namespace tsm::conform
