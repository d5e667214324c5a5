#include "analysis/speech/pause_detector.h"

#include <algorithm>

namespace tsm {
namespace {

// Levels are in dB.
constexpr float no_level = -120;
// Steady audio below this is quiet even before a word has been heard.
constexpr float silent_level = -50;
// Smoothing over about 30 ms steadies noise and still finds the dips between syllables.
constexpr float smoothing_share = 0.3F;
// Steady noise strays this far above its lowest level.
constexpr float least_margin = 9;
// Where speech stands far above the floor, the margin takes this share of the distance, to cover noise
// that fluctuates.
constexpr float margin_share = 0.4F;
// A floor deeper than this below the peaks is digital silence, which says nothing about the noise.
constexpr float deepest_floor = 55;
// A pause is at least this far below the speech.
constexpr float least_depth = 8;
// Audio this far below the loudest syllables is not a syllable, even of a second and softer speaker.
constexpr float faint_depth = 20;
// The level of the speech takes about a syllable to rise, so that one thump does not set it.
constexpr float rise_share = 0.15F;
// Per step of speech: a quieter speaker is followed within seconds.
constexpr float peak_decay = 0.012F;

}  // namespace

void PauseDetector::reset() noexcept {
  for (Track& track : tracks_) {
    track.peak = no_level;
    track.lows.fill(-no_level);
  }
  speech_level_ = no_level;
  steps_ = 0;
}

Presence PauseDetector::presence(const SpeechMeasures& measures) noexcept {
  const auto span = static_cast<std::size_t>(steps_ / steps_per_span % spans);
  bool stands_out = false;
  for (std::size_t band = 0; band < tracks_.size(); ++band) {
    Track& track = tracks_[band];
    const float level = measures.band_levels[band];
    track.smoothed = steps_ == 0 ? level : track.smoothed + smoothing_share * (level - track.smoothed);
    track.peak = std::max(track.peak, track.smoothed);
    track.lows[span] =
        steps_ % steps_per_span == 0 ? track.smoothed : std::min(track.lows[span], track.smoothed);
    const float floor = std::max(std::ranges::min(track.lows), speech_level_ - deepest_floor);
    stands_out |= track.smoothed > floor + std::max(least_margin, margin_share * (track.peak - floor));
  }
  ++steps_;
  speech_level_ += rise_share * std::max(measures.level - speech_level_, 0.0F);
  if (stands_out) {
    speech_level_ -= peak_decay;
    for (Track& track : tracks_) track.peak -= peak_decay;
  }
  if (!stands_out && measures.level < std::max(speech_level_ - least_depth, silent_level))
    return Presence::quiet;
  return measures.level < speech_level_ - faint_depth ? Presence::faint : Presence::speech;
}

}  // namespace tsm
