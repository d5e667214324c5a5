#include "analysis/voice/accompaniment_detector.h"

#include <algorithm>

namespace tsm {
namespace {

// The pauses' level over the peak: -28 dB and -32 dB. Below -60 dB nothing in them can matter.
constexpr float floor_to_begin = 0.04F;
constexpr float floor_to_go_on = 0.025F;
constexpr float negligible_floor = 0.001F;
// How much louder the pauses may get before masks are asked for again.
constexpr float floor_rise = 2.5F;

// The share of the magnitudes that is surely no voice's: mostly under this in speech alone, and over it with
// music 20 dB down. The most that is remembered lets the music's end show within about two seconds.
constexpr float least_other_share = 0.001F;
constexpr float most_other_share = 0.01F;
constexpr float other_memory_seconds = 1;
constexpr float least_seconds_seen = 0.3F;

}  // namespace

void AccompanimentDetector::reset() noexcept {
  whole_ = other_ = seconds_seen_ = known_floor_ = 0;
  heard_ = true;
}

void AccompanimentDetector::take(const VoiceMask& mask, const VoiceDetector& voice, int frames) noexcept {
  const float seconds = static_cast<float>(frames) / sample_rate_;
  const float pace = seconds / other_memory_seconds;
  whole_ += pace * (mask.sums().whole - whole_);
  other_ = std::min(other_ + pace * (mask.sums().other - other_), most_other_share * whole_);
  seconds_seen_ = std::min(seconds_seen_ + seconds, least_seconds_seen);
  known_floor_ = voice.floor();
}

bool AccompanimentDetector::heard(const VoiceDetector& voice) noexcept {
  const float floor = voice.floor();
  const bool matters = floor > negligible_floor * voice.peak();
  if (!heard_ && matters && floor > floor_rise * known_floor_) reset();
  heard_ = floor > (heard_ ? floor_to_go_on : floor_to_begin) * voice.peak() ||
           seconds_seen_ < least_seconds_seen || (matters && shows_music());
  return heard_;
}

bool AccompanimentDetector::shows_music() const noexcept { return other_ > least_other_share * whole_; }

}  // namespace tsm
