#pragma once

#include <optional>

#include "tsm/ratio.h"
#include "tsm/time_map.h"

namespace tsm {

/// docs/methods.md says which to pick for what.
enum class StretchMethod {
  automatic,
  resample,
  hybrid,
  sola,
  sola_fixed,
  saola,
  paola,
  ola,
  wsola,
  aola,
  laroche,
  suzuki,
  psola,
  subband,
  vocoder,
  iterative,
  sinusoidal,
  expansion,
};

/// How the overlap-add methods find the place to splice; `automatic` is each method's own way.
enum class Alignment { automatic, unbiased, normalised, simplified, amdf, mean_square, em, mem, gls, peak };

/// The band layout of `subband`.
enum class Bands { bark, sasola, vsola };

/// How `vocoder` ties neighbouring bins together.
enum class PhaseLock { none, loose, identity, scaled };

/// Whether pauses, vowels and consonants get rates of their own, and how they are told apart.
enum class SpeechAware { off, classes, similarity };

struct StretchSettings {
  /// 2 is twice as fast.
  Ratio tempo;
  StretchMethod method = StretchMethod::automatic;
  /// Trades some quality for less delay: at most 40 ms with `automatic`, and shorter frames with the others.
  bool low_latency = false;

  /// `tempo` applies after the map's last key point.
  TimeMap time_map;
  SpeechAware speech_aware = SpeechAware::off;
  /// Multiplies the tempo in pauses, so the output's length depends on the sound.
  double pause_tempo = 1;

  // For the overlap-add methods; each has its own values for those left unset.
  /// The output between splices, 0.001 to 1.
  std::optional<double> stride_seconds;
  /// The share of a stride that is cross-faded, 0 to 1.
  std::optional<double> overlap_fraction;
  /// The width of the search for each splice, 0 to 0.5.
  std::optional<double> search_seconds;
  Alignment alignment = Alignment::automatic;

  Bands bands = Bands::bark;

  // For `vocoder`.
  PhaseLock phase_lock = PhaseLock::identity;
  bool transient_reset = true;
  bool multi_resolution = false;
};

}  // namespace tsm
