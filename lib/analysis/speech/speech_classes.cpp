#include "analysis/speech/speech_classes.h"

namespace tsm {
namespace {

// Holtzman's thresholds. His 0.25 crossings a sample were at 10 kHz.
constexpr float unvoiced_crossings_per_second = 2500;
constexpr float transition_similarity = 0.73F;
constexpr float stationary_similarity = 0.83F;
constexpr float slow_similarity = 0.74F;
constexpr float rapid_similarity = 0.66F;
// Noise differs from itself by chance, so this share of its difference is not counted.
constexpr float noise_allowance = 0.3F;

bool is_noisy(const SpeechMeasures& measures) {
  return measures.crossings_per_second > unvoiced_crossings_per_second;
}

float fair_similarity(const SpeechMeasures& measures) {
  return measures.similarity + (is_noisy(measures) ? noise_allowance * (1 - measures.similarity) : 0);
}

}  // namespace

SpeechClass speech_class(const SpeechMeasures& measures, bool quiet) noexcept {
  if (quiet) return SpeechClass::pause;
  if (fair_similarity(measures) < transition_similarity) return SpeechClass::transition;
  return is_noisy(measures) ? SpeechClass::unvoiced : SpeechClass::voiced;
}

SpectralChange spectral_change(const SpeechMeasures& measures, bool quiet) noexcept {
  if (quiet) return SpectralChange::pause;
  const float similarity = fair_similarity(measures);
  if (similarity > stationary_similarity) return SpectralChange::stationary;
  if (similarity > slow_similarity) return SpectralChange::slow;
  return similarity > rapid_similarity ? SpectralChange::rapid : SpectralChange::very_rapid;
}

}  // namespace tsm
