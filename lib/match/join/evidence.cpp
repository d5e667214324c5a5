#include "match/join/evidence.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"

namespace tsm::match {
namespace {

// A note or a word spans several moments, so these are not independent.
constexpr float overlap_discount = 0.3F;
constexpr float strongest_evidence = FrameClassifier::strongest_log_odds * overlap_discount;
// A voice may mask the shared audio for seconds on end, so a mismatch counts for less.
constexpr float masking_discount = 0.6F;
// Loud foreign audio looks like a masked match, but unlike a voice it never pauses. It is told apart by
// falling short of half of what a masked match gives, up to this much.
constexpr float most_shortfall = 0.4F;
// Music on one side and dialogue alone on the other.
constexpr float music_mismatch = 0.5F;
// Each moment that shows nothing is a slight reason to keep the dub, which may well be speaking.
constexpr float benefit_of_doubt = 0.05F;
// A dub speaks roughly when the film does.
constexpr float speech_timing_weight = 0.04F;

// Nothing if either picture is missing or both are blank.
std::optional<float> video_log_ratio(const VideoMatch& video, double dub, double film) {
  Cells own;
  Cells other;
  if (!video.dub.read(dub - video.audio_lag, own) || !video.film.read(film, other)) return std::nullopt;
  // One step of brightness in each cell.
  constexpr float blank = print_bits;
  const float own_contrast = kernels::dot(own.data(), own.data(), print_bits);
  const float other_contrast = kernels::dot(other.data(), other.data(), print_bits);
  if (std::max(own_contrast, other_contrast) < 4 * blank) return std::nullopt;
  const float correlation = kernels::dot(own.data(), other.data(), print_bits) /
                            std::sqrt((own_contrast + blank) * (other_contrast + blank));
  // Other shots stay below this, and the same one rises with how exactly it is met.
  constexpr float other_shot = 0.35F;
  return strongest_evidence * std::max((correlation - other_shot) / (1 - other_shot), -0.5F);
}

}  // namespace

std::vector<Evidence> evidence_along(const Comparison& comparison, const Alignment& alignment,
                                     double film_from, int count) {
  const std::vector<float> odds = comparison.classifier != nullptr
                                      ? comparison.classifier->log_odds(alignment, film_from, count)
                                      : std::vector<float>(count);
  const float masked =
      comparison.classifier != nullptr ? overlap_discount * comparison.classifier->masked_log_odds() : 0;
  const float shortfall = std::clamp(masked / 2, 0.0F, most_shortfall);
  std::vector<Evidence> all(count);
  for (int i = 0; i < count; ++i) {
    const double film = film_from + i * print_seconds;
    const double dub = alignment.dub_at(film);
    const Levels& own = comparison.dub_levels;
    const Levels& other = comparison.film_levels;
    const bool dub_has_music = own.continuous(dub);
    const bool film_has_music = other.continuous(film);
    const bool should_share = film_has_music || (dub_has_music && other.silent(film));
    Evidence& evidence = all[i];
    if (!own.silent(dub) || !other.silent(film)) {
      evidence.plain = overlap_discount * odds[i];
    }
    const float expected = std::max(evidence.plain, masking_discount * evidence.plain) -
                           (dub_has_music && film_has_music ? shortfall : 0);
    evidence.kept =
        should_share ? expected : std::max(evidence.plain - strongest_evidence / 2, 0.0F) + benefit_of_doubt;
    evidence.strictly_kept = other.faintly_continuous(film) ? expected : evidence.kept;
    evidence.unbroken = dub_has_music && film_has_music ? 1 : 0;
    evidence.hint = speech_timing_weight * own.activity(dub) * other.activity(film) -
                    (dub_has_music != film_has_music ? music_mismatch : 0);
    if (comparison.video == nullptr) continue;
    if (const std::optional<float> seen = video_log_ratio(*comparison.video, dub, film)) {
      // The same picture outweighs any difference in the audio.
      for (float* part : {&evidence.plain, &evidence.kept, &evidence.strictly_kept}) {
        *part = *seen + (*seen > strongest_evidence / 4 ? std::max(*part, 0.0F) : *part);
      }
    }
  }
  return all;
}

}  // namespace tsm::match
