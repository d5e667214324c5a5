#include "denoise/cues.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "denoise/spectral_kernels.h"

namespace tsm::denoise {
namespace {

// The time constants of the averages. The patch takes frames early, which centres it.
constexpr double patch_seconds = 0.028;
constexpr int patch_lead_hops = 2;
constexpr double held_seconds = 0.21;
constexpr double habit_seconds = 2;
constexpr double busy_seconds = 0.5;
constexpr double lately_seconds = 0.35;

constexpr double region_hertz = 900;
constexpr double voice_from_hertz = 200;
constexpr double voice_to_hertz = 4000;
constexpr double treble_from_hertz = 5000;
constexpr double treble_to_hertz = 16000;
constexpr double bass_hertz = 280;
constexpr double deep_bass_hertz = 70;

// Ratios are held within these, so that the averages soon forget a bang or a silence.
constexpr float least_ratio = 0.05F;
constexpr float greatest_ratio = 2000;
// The slower and wider cues ask only whether there is sound, and a ratio of 15 dB settles that.
constexpr float clear_ratio = 30;
// In the widest a bin counts for at most 6 dB, so that they tell how many bins hold sound.
constexpr float greatest_vote = 4;
constexpr float greatest_lately = 4;
constexpr float greatest_busy = 8;

// The treble of a room or a street swells more often than its middle does, and counts less.
constexpr float treble_weight = 0.5F;

// out = values under the weights 1/4, 1/2, 1/4
void blur(std::span<const float> values, std::span<float> out) {
  const std::size_t last = values.size() - 1;
  for (std::size_t k = 1; k < last; ++k) out[k] = (values[k - 1] + values[k + 1]) / 4 + values[k] / 2;
  out[0] = (values[0] + values[1]) / 2;
  out[last] = (values[last] + values[last - 1]) / 2;
}

void approach(std::span<float> average, std::span<const float> values, float step) {
  for (std::size_t k = 0; k < average.size(); ++k) average[k] += step * (values[k] - average[k]);
}

}  // namespace

Cues::Cues(const Framing& framing)
    : framing_(framing),
      voice_range_{framing.bin_at(voice_from_hertz),
                   framing.bin_at(voice_to_hertz) - framing.bin_at(voice_from_hertz)},
      treble_{framing.bin_at(treble_from_hertz),
              framing.bin_at(treble_to_hertz) - framing.bin_at(treble_from_hertz)},
      ratios_(lookahead + 1, framing.bins),
      logarithms_(count, framing.bins),
      recent_(framing.bins),
      lasting_(framing.bins),
      usual_power_(framing.bins),
      noise_peak_(framing.bins),
      votes_(framing.bins + 1),
      blurred_(framing.bins),
      scratch_(framing.bins) {
  for (int k = 0; k < framing.bins; ++k)
    scratch_[k] = std::clamp((k + 1) * framing.bin_hertz, deep_bass_hertz, bass_hertz) / bass_hertz;
  set(height, scratch_);
}

void Cues::reset() noexcept {
  for (int age = 0; age <= lookahead; ++age) std::ranges::fill(ratios(age), 1.0F);
  std::ranges::fill(recent_, 1.0F);
  std::ranges::fill(lasting_, 1.0F);
  std::ranges::fill(usual_power_, 0.0F);
  std::ranges::fill(noise_peak_, 0.0F);
  swell_ = lately_ = treble_lately_ = busy_ = 1;
}

void Cues::set(Kind kind, std::span<const float> values) noexcept {
  spectral::log2(values.data(), logarithms_[kind].data(), framing_.bins);
}

void Cues::set(Kind kind, float value) noexcept { std::ranges::fill(logarithms_[kind], std::log2(value)); }

void Cues::add(std::span<const float> power, std::span<const float> noise) noexcept {
  newest_ = (newest_ + 1) % ratios_.count();
  const auto newest = ratios(0);
  for (std::size_t k = 0; k < newest.size(); ++k) {
    newest[k] = std::min(power[k] / noise[k] + least_ratio, greatest_ratio);
  }
  look_across_frequency();
  look_across_time(power, noise);
  count_votes();
  follow_swell(voice_range_.mean(power) / voice_range_.mean(noise));
  if (treble_.count > 0) follow_treble(treble_.mean(power) / treble_.mean(noise));
}

void Cues::look_across_frequency() noexcept {
  set(own, ratios(lookahead));
  blur(ratios(lookahead), blurred_);
  set(beside, blurred_);
  // Higher up, the harmonics of a voice are no longer apart.
  const int reach = std::min(voice_range_.count, framing_.bins / 2);
  for (int k = 0; k < reach; ++k) {
    const float sum = blurred_[k / 2] + blurred_[2 * k / 3] + blurred_[3 * k / 2] + blurred_[2 * k];
    scratch_[k] = std::min(sum, clear_ratio) / 4;
  }
  for (int k = reach; k < framing_.bins; ++k) scratch_[k] = std::min(blurred_[k], clear_ratio / 4);
  set(overtones, scratch_);
}

void Cues::look_across_time(std::span<const float> power, std::span<const float> noise) noexcept {
  approach(recent_, ratios(lookahead - patch_lead_hops), framing_.step_for(patch_seconds));
  blur(recent_, blurred_);
  set(patch, blurred_);
  approach(lasting_, ratios(0), framing_.step_for(held_seconds));
  set(held, lasting_);
  // Kept as a power, and cleared of noise that has gone, so that it agrees at once with a new estimate.
  for (std::size_t k = 0; k < power.size(); ++k) {
    usual_power_[k] = std::max(usual_power_[k] - std::max(noise_peak_[k] - 2 * noise[k], 0.0F), 0.0F);
    noise_peak_[k] = std::min(std::max(noise_peak_[k], noise[k]), 2 * noise[k]);
  }
  for (std::size_t k = 0; k < power.size(); ++k) scratch_[k] = std::min(power[k], clear_ratio * noise[k]);
  approach(usual_power_, scratch_, framing_.step_for(habit_seconds));
  for (std::size_t k = 0; k < power.size(); ++k) {
    scratch_[k] = std::min(std::max(usual_power_[k] / noise[k], 1.0F), clear_ratio);
  }
  set(habit, scratch_);
}

void Cues::count_votes() noexcept {
  std::ranges::transform(ratios(lookahead), scratch_.begin(),
                         [](float ratio) { return std::min(ratio, greatest_vote); });
  std::partial_sum(scratch_.begin(), scratch_.end(), votes_.begin() + 1);
  const int reach = framing_.bin_at(region_hertz / 2);
  const int width = 2 * reach + 1;
  const float share = 1.0F / width;
  const auto middle = std::span(scratch_).subspan(reach, framing_.bins - 2 * reach);
  for (std::size_t k = 0; k < middle.size(); ++k) middle[k] = (votes_[k + width] - votes_[k]) * share;
  std::fill_n(scratch_.begin(), reach, middle.front());
  std::fill_n(scratch_.rbegin(), reach, middle.back());
  set(region, scratch_);
  set(voice,
      (votes_[voice_range_.first + voice_range_.count] - votes_[voice_range_.first]) / voice_range_.count);
}

void Cues::follow_swell(float swell) noexcept {
  swell_ += framing_.step_for(patch_seconds) * (std::clamp(swell, 1.0F, clear_ratio) - swell_);
  lately_ = std::max(swell_, lately_ * (1 - framing_.step_for(lately_seconds)));
  busy_ += framing_.step_for(busy_seconds) * (std::min(swell_, greatest_busy) - busy_);
  set(lately, std::min(lately_, greatest_lately));
  set(busy, busy_);
}

// A cymbal or a bird may sound with nothing in the range of a voice.
void Cues::follow_treble(float swell) noexcept {
  treble_lately_ = std::max(std::min(swell * treble_weight, clear_ratio),
                            treble_lately_ * (1 - framing_.step_for(lately_seconds)));
  const float greatest = std::min(std::max(lately_, treble_lately_), greatest_lately);
  std::ranges::fill(logarithms_[lately].subspan(treble_.first), std::log2(greatest));
  const float votes = (votes_[treble_.first + treble_.count] - votes_[treble_.first]) / treble_.count;
  const auto voice_cue = logarithms_[voice].subspan(treble_.first);
  std::ranges::fill(voice_cue, std::max(voice_cue.front(), std::log2(votes)));
}

}  // namespace tsm::denoise
