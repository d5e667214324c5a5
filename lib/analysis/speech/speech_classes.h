#pragma once

#include "analysis/speech/speech_measures.h"

// The two segmentations of Holtzman (1980). `quiet` is the pause detector's result.
namespace tsm {

enum class SpeechClass { pause, voiced, unvoiced, transition };
SpeechClass speech_class(const SpeechMeasures& measures, bool quiet) noexcept;

enum class SpectralChange { pause, stationary, slow, rapid, very_rapid };
SpectralChange spectral_change(const SpeechMeasures& measures, bool quiet) noexcept;

}  // namespace tsm
