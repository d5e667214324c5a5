#include "analysis/voice/voice_detector.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "analysis/parabola.h"
#include "core/format.h"
#include "core/kernels.h"

namespace tsm {
namespace {

constexpr double voice_step_seconds = 0.02;
constexpr double voice_window_seconds = 0.02;
constexpr double longest_period_seconds = 0.016;
constexpr int lowest_voice_rate = 5000;
// Takes a little off the bass, where drums have a pitch too.
constexpr float voice_emphasis = 0.3F;

// Normalised correlation at the period, and how much less a shorter period may have and still be taken.
constexpr float least_clarity = 0.7F;
constexpr float octave_margin = 0.1F;

// Relative change of the period from one frame to the next: 0.3 % is 2.6 semitones a second.
constexpr float most_held_change = 0.003F;
constexpr float least_glide = 0.006F;
constexpr float most_glide = 0.1F;
constexpr float highest_speech_hertz = 400;
// A drum's pitch glides too, but only while its level falls to less than this in each frame.
constexpr float least_sustain = 0.9F;
// Where drums ring into each other the level wavers, but a drum has no formants to make it this bright, in
// hertz.
constexpr float least_voice_brightness = 280;
constexpr float drum_weight = 0.5F;
// A vibrato of 4 to 8 Hz glides the opposite way 80 ms later, with a correlation near -1. Speech has about 0.
constexpr float least_vibrato_echo = 0.5F;

constexpr float evidence_kept = 0.98F;  // in each frame: a memory of one second
constexpr float held_weight = 0.5F;
// As shares of all recent audio: how far gliding must outweigh held notes, and the least gliding there is.
constexpr float lead_to_begin = 0.06F;
constexpr float lead_to_go_on = -0.03F;
constexpr float least_gliding = 0.015F;

}  // namespace

VoiceDetector::VoiceDetector(Format format)
    : decimator_(format, lowest_voice_rate, 2 * (voice_window_seconds + longest_period_seconds)),
      low_rate_(static_cast<float>(format.sample_rate) / decimator_.factor()),
      step_(frames_in(voice_step_seconds, format)),
      window_(static_cast<int>(voice_window_seconds * low_rate_)),
      match_(static_cast<int>(longest_period_seconds * low_rate_)) {}

void VoiceDetector::start(std::int64_t position) noexcept {
  position_ = position;
  last_ = {};
  glides_ = {};
  glide_power_ = glide_echo_ = gliding_ = held_ = total_ = floor_ = peak_ = 0;
  frames_ = 0;
  speaking_ = false;
}

void VoiceDetector::advance(const SampleQueue& input, ChannelSet channels, std::int64_t horizon) noexcept {
  position_ = std::max(position_, input.begin());
  const int span = decimator_.frames_for(window_ + static_cast<int>(match_.size()) + 1);
  for (; position_ + span <= horizon; position_ += step_) {
    const Frame frame = measure(input, channels);
    weigh_pitch(frame);
    weigh_level(frame.level);
    last_ = frame;
  }
}

VoiceDetector::Frame VoiceDetector::measure(const SampleQueue& input, ChannelSet channels) noexcept {
  const int lags = static_cast<int>(match_.size());
  const int channel = leading_channel(input, channels, position_, step_);
  const std::span<float> low = decimator_.decimate(input.at(channel, position_), window_ + lags + 1);
  for (int i = 0; i < window_ + lags; ++i) low[i] = low[i + 1] - voice_emphasis * low[i];

  kernels::correlate(low.data(), window_, low.data(), match_.data(), lags);
  const float own = match_[0];
  if (own < 1e-12F) return {};
  // The mean of the two powers, where a correlation has their geometric mean, saves a root for each lag.
  float power = own;
  for (int lag = 0; lag < lags; ++lag) {
    match_[lag] *= 2 / (own + std::max(power, 0.0F));
    power += low[lag + window_] * low[lag + window_] - low[lag] * low[lag];
  }
  const float brightness =
      std::acos(std::clamp(match_[1], -1.0F, 1.0F)) * low_rate_ / (2 * std::numbers::pi_v<float>);
  return {std::sqrt(own), clearest_period() / low_rate_, brightness};
}

float VoiceDetector::clearest_period() const noexcept {
  float period = 0;
  float needed = least_clarity;
  for (std::size_t lag = 3; lag + 1 < match_.size(); ++lag) {
    const float before = match_[lag - 1];
    const float after = match_[lag + 1];
    if (match_[lag] < needed - octave_margin || match_[lag] <= before || match_[lag] < after) continue;
    const auto [shift, clarity] = parabola_summit(before, match_[lag], after);
    if (clarity > needed) {
      needed = clarity + octave_margin;
      period = static_cast<float>(lag) + shift;
    }
  }
  return period;
}

void VoiceDetector::weigh_pitch(Frame frame) noexcept {
  gliding_ *= evidence_kept;
  held_ *= evidence_kept;
  total_ = total_ * evidence_kept + frame.level;
  float glide = 0;
  if (frame.period > 0 && last_.period > 0) {
    const float change = frame.period / last_.period - 1;
    if (std::abs(change) < most_held_change || frame.period * highest_speech_hertz < 1) {
      held_ += frame.level;
    } else if (std::abs(change) > least_glide && std::abs(change) < most_glide) {
      glide = change;
      // The period of a beating chord jitters, but does not keep its direction.
      const float weight = glides_[0] == 0 ? 0.5F : glide * glides_[0] > 0 ? 1 : -0.5F;
      if (frame.brightness < least_voice_brightness) {
        held_ += drum_weight * frame.level;
      } else if (frame.level > least_sustain * last_.level) {
        gliding_ += weight * frame.level;
      }
    }
  }
  glide_power_ = glide_power_ * evidence_kept + frame.level * glide * glide;
  glide_echo_ = glide_echo_ * evidence_kept + frame.level * glide * glides_.back();
  std::shift_right(glides_.begin(), glides_.end(), 1);
  glides_[0] = glide;
  speaking_ = gliding_ - held_weight * held_ > (speaking_ ? lead_to_go_on : lead_to_begin) * total_ &&
              gliding_ > least_gliding * total_ && !has_vibrato();
}

bool VoiceDetector::has_vibrato() const noexcept { return glide_echo_ < -least_vibrato_echo * glide_power_; }

float VoiceDetector::held_share() const noexcept {
  return total_ > 0 ? (held_ + (has_vibrato() ? std::max(gliding_, 0.0F) : 0)) / total_ : 0;
}

void VoiceDetector::weigh_level(float level) noexcept {
  levels_[frames_++ % levels_.size()] = level;
  const auto [floor, peak] = std::ranges::minmax(std::span(levels_).first(std::min(frames_, levels_.size())));
  floor_ = floor;
  peak_ = peak;
}

float VoiceDetector::loudness_at(std::int64_t position) const noexcept {
  const auto age = static_cast<std::size_t>(std::max<std::int64_t>((position_ - position - 1) / step_, 0));
  if (age >= std::min(frames_, levels_.size()) || peak_ == 0) return 0;
  return levels_[(frames_ - 1 - age) % levels_.size()] / peak_;
}

}  // namespace tsm
