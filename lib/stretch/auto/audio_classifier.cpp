#include "stretch/auto/audio_classifier.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/kernels.h"

namespace tsm {
namespace {

// Except for speech over music, a mask serves for this share of the window, which saves most of its cost.
constexpr float longest_mask_age = 0.55F;

// The detector can miss speech over a loud chord. Such a voice counts in full once the mask gives it this
// share of the power, and its pitch glides in this share of the recent audio.
constexpr float masking_voice_share = 0.2F;
constexpr float masking_gliding_share = 0.06F;
// The mask also takes solo instruments for voices. They hold clear notes for more of the time than this.
constexpr float least_held_share_of_solo = 0.55F;
constexpr float sure_held_share_of_solo = 0.75F;

// Events in noise tend to come again, as steps and ticks do.
constexpr float eventful_seconds = 1;

constexpr std::int64_t long_ago = std::numeric_limits<std::int64_t>::min();

}  // namespace

AudioClassifier::AudioClassifier(Format format, GrainWorkspace& workspace)
    : sample_rate_(static_cast<float>(format.sample_rate)),
      voice_(format),
      accompaniment_(format),
      analysis_(format, workspace.long_transform, workspace.sizes.speech_hop),
      mask_(format, workspace.sizes.for_mask()),
      chooser_(workspace.sizes),
      noise_(workspace.long_transform.bins()),
      events_(workspace.event_scratch) {}

void AudioClassifier::start(std::int64_t position) noexcept {
  voice_.start(position);
  accompaniment_.reset();
  skip();
  scan_events_until_ = eventful_until_ = long_ago;
}

void AudioClassifier::absorb(const AudioClassifier& other) noexcept {
  accompaniment_.reset();
  noise_.reset();
  scan_events_until_ = long_ago;
  analysis_.forget(other.analysis_.channels());
}

void AudioClassifier::advance(const Source& source, ChannelSet channels) noexcept {
  voice_.advance(source.input, channels, source.horizon);
  voice_alone_ = speaking() && !accompaniment_.heard(voice_);
}

void AudioClassifier::skip() noexcept {
  analysis_.reset();
  noise_.reset();
}

void AudioClassifier::analyse(const SampleQueue& input, ChannelSet channels, std::int64_t centre,
                              int hop) noexcept {
  analysis_.analyse(input, channels, centre, speaking() ? analysis_.transform().bins() : chooser_.bins());
  if (analysis_.is_first()) mask_.reset();
  mask_age_ = analysis_.is_first() ? 0 : mask_age_ + analysis_.step();
  if (analysis_.is_first() || (speaking() && accompaniment_.shows_music()) ||
      analysis_.share_of_window(mask_age_) > longest_mask_age) {
    mask_.take(analysis_.for_mask(mask_age_));
    mask_age_ = 0;
    const float* magnitude = analysis_.magnitudes().data();
    voice_share_ = mask_.sums().voice_power / (kernels::dot(magnitude, magnitude, chooser_.bins()) + 1e-12F);
  }
  accompaniment_.take(mask_, voice_, hop);
  chooser_.take(analysis_, static_cast<float>(hop) / sample_rate_, masking_by_voice());
}

float AudioClassifier::masking_by_voice() const noexcept {
  const float solo =
      (voice_.held_share() - least_held_share_of_solo) / (sure_held_share_of_solo - least_held_share_of_solo);
  const float glides = std::clamp(voice_.gliding_share() / masking_gliding_share, 0.0F, 1.0F);
  return std::min(voice_share_ / masking_voice_share, 1.0F) * glides * (1 - std::clamp(solo, 0.0F, 1.0F));
}

// Only the long window can part a voice's harmonics from the notes between them.
LongShares AudioClassifier::long_shares() const noexcept {
  return speaking() ? LongShares::all() : chooser_.shares();
}

bool AudioClassifier::finds_steady_noise(const Source& source, std::int64_t centre) noexcept {
  noise_.take(analysis_.magnitudes(), analysis_.novelty());
  const std::int64_t later = centre + std::lround(eventful_seconds * sample_rate_);
  if (centre > scan_events_until_) {
    if (!noise_.promising()) return false;
    events_.start(centre);
  }
  if (noise_.promising()) scan_events_until_ = later;
  if (events_.scan(source.input, analysis_.channels(), source.horizon)) eventful_until_ = later;
  return noise_.steady_noise() && centre > eventful_until_;
}

}  // namespace tsm
