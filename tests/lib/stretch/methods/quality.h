#pragma once

#include "support/measures.h"
#include "support/signals.h"

// Measures of a stretched signal beside its input.
namespace tsm::testing {

/// The error of the magnitude spectra at the mapped times, in dB below the input's.
double spectrogram_error_db(Signal input, Signal output, double tempo, int window_frames);

/// Phasiness: by how many dB the pulses of voiced speech at 8 kHz lose their sharpness, which is the kurtosis
/// of the prediction error.
double pulse_loss_db(Signal input, Signal output, double tempo);

/// The share of the input's voiced frames at which the output has the same pitch, to a semitone.
double pitch_kept(Signal input, Signal output, int rate);

}  // namespace tsm::testing
