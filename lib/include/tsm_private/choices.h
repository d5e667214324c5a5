#pragma once

#include <array>

#include "tsm/denoiser.h"
#include "tsm/pitch_shifter.h"
#include "tsm/stretch_settings.h"

// The names by which users choose a method or another enumerated setting, in the elements and in the C API.
// Released names never change.
namespace tsm {

struct Choice {
  template <typename Enum>
  constexpr Choice(Enum enumerator, const char* typed_name, const char* help)
      : value(static_cast<int>(enumerator)), name(typed_name), description(help) {}

  int value;
  const char* name;
  const char* description;
};

inline constexpr auto stretch_method_choices = std::to_array<Choice>({
    {StretchMethod::automatic, "auto", "Adapts to the audio: for speech, music and film"},
    {StretchMethod::resample, "resample", "Resampling: the pitch follows the speed"},
    {StretchMethod::hybrid, "hybrid", "Synchronised offset, then a phase-locked vocoder"},
    {StretchMethod::sola, "sola", "Synchronised overlap-add with variable parameters"},
    {StretchMethod::sola_fixed, "sola-fixed", "Synchronised overlap-add with fixed parameters"},
    {StretchMethod::saola, "saola", "Synchronised and adaptive overlap-add"},
    {StretchMethod::paola, "paola", "Peak-alignment overlap-add"},
    {StretchMethod::ola, "ola", "Plain overlap-add"},
    {StretchMethod::wsola, "wsola", "Waveform-similarity overlap-add"},
    {StretchMethod::aola, "aola", "Adaptive overlap-add"},
    {StretchMethod::laroche, "laroche", "Laroche's splicing by autocorrelation"},
    {StretchMethod::suzuki, "suzuki", "Suzuki and Misaki's splicing"},
    {StretchMethod::psola, "psola", "Pitch-synchronous overlap-add"},
    {StretchMethod::subband, "subband", "Overlap-add in frequency bands"},
    {StretchMethod::vocoder, "vocoder", "Phase vocoder"},
    {StretchMethod::iterative, "iterative", "Griffin and Lim's iterative reconstruction"},
    {StretchMethod::sinusoidal, "sinusoidal", "Tracked partials, noise and transients"},
    {StretchMethod::expansion, "expansion", "Spectral expansion by whole factors"},
});

inline constexpr auto alignment_choices = std::to_array<Choice>({
    {Alignment::automatic, "auto", "The method's own way"},
    {Alignment::unbiased, "unbiased", "Unbiased correlation"},
    {Alignment::normalised, "normalised", "Normalised correlation"},
    {Alignment::simplified, "simplified", "Simplified normalised correlation"},
    {Alignment::amdf, "amdf", "Average magnitude difference"},
    {Alignment::mean_square, "mean-square", "Mean square difference"},
    {Alignment::em, "em", "Envelope matching"},
    {Alignment::mem, "mem", "Modified envelope matching"},
    {Alignment::gls, "gls", "Global and local search"},
    {Alignment::peak, "peak", "Peak alignment"},
});

inline constexpr auto bands_choices = std::to_array<Choice>({
    {Bands::bark, "bark", "Bark bands with synchronised offsets"},
    {Bands::sasola, "sasola", "Uniform bands with SAOLA's parameters"},
    {Bands::vsola, "vsola", "Uniform bands with VSOLA's parameters"},
});

inline constexpr auto phase_lock_choices = std::to_array<Choice>({
    {PhaseLock::none, "none", "Every bin on its own"},
    {PhaseLock::loose, "loose", "Each bin's phase is averaged with its neighbours'"},
    {PhaseLock::identity, "identity", "Bins rotate with their peak"},
    {PhaseLock::scaled, "scaled", "Bins follow their peak from frame to frame"},
});

inline constexpr auto speech_aware_choices = std::to_array<Choice>({
    {SpeechAware::off, "off", "One rate for everything"},
    {SpeechAware::classes, "classes", "By pauses, voiced, unvoiced and transitions"},
    {SpeechAware::similarity, "similarity", "By how fast the spectrum changes"},
});

inline constexpr auto pitch_method_choices = std::to_array<Choice>({
    {PitchMethod::automatic, "auto", "Stretches and resamples: for any audio"},
    {PitchMethod::psola, "psola", "Changes the spacing of one voice's periods"},
    {PitchMethod::spectral, "spectral", "Moves the harmonics under a fixed envelope"},
});

inline constexpr auto denoise_method_choices = std::to_array<Choice>({
    {DenoiseMethod::automatic, "auto", "Keeps speech, music and effects"},
    {DenoiseMethod::magnitude_subtraction, "magnitude", "Magnitude subtraction"},
    {DenoiseMethod::power_subtraction, "power", "Power subtraction"},
    {DenoiseMethod::wiener, "wiener", "Wiener filter"},
    {DenoiseMethod::maximum_likelihood, "maximum-likelihood", "Maximum likelihood"},
    {DenoiseMethod::switching, "switching", "Wiener filter that switches between noises"},
    {DenoiseMethod::speech, "speech", "Keeps only voices, also in changing noise"},
});

}  // namespace tsm
