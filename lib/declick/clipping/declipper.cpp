#include "declick/clipping/declipper.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/window.h"

namespace tsm::declick {
namespace {

// Long enough to resolve the partials of a chord. Its end lies as far ahead as the least latency allows.
constexpr double declip_frame_seconds = 0.068;
constexpr int declip_reach_milliseconds = 50;

constexpr int iterations_per_millisecond = 6;
// The threshold starts at this share of the strongest bin's power, and falls evenly in dB to the second.
constexpr float first_threshold = 0.1F;
constexpr float last_threshold = 3e-8F;
// The share of each step by which the next starts ahead.
constexpr float momentum = 0.95F;

// A wave that is flatter than this is a square wave.
constexpr double most_clipped_share = 0.9;
// Among the many tilts that are tried, one may line up a shorter time's samples by chance.
constexpr double least_tilted_seconds = 0.0005;
// As a multiple of the clipping level.
constexpr float highest_peak = 10;

// Keeps the faint edge of a lone frame from being raised to a whole.
constexpr float least_weight = 0.1F;

}  // namespace

DeclipTransform::DeclipTransform(const Sizes& sizes)
    : fft(fast_fft_size(sizes.frames(declip_frame_seconds))),
      window(hann_window(fft.size())),
      spectrum(fft.bins()),
      samples(fft.size()),
      tilt_remover(sizes, fft.size()) {}

Declipper::Declipper(const Sizes& sizes, DeclipTransform& transform)
    : sizes_(sizes),
      transform_(&transform),
      past_(std::max(0, transform.fft.size() - declip_reach_milliseconds * sizes.millisecond)),
      least_(transform.fft.size()),
      most_(least_.size()),
      estimate_(least_.size()),
      ahead_(least_.size()),
      added_(least_.size() - past_),
      weights_(added_.size()),
      result_(sizes.block) {}

void Declipper::reset() noexcept {
  if (!std::exchange(has_begun_, false)) return;
  upper_ = ClipDetector(1);
  lower_ = ClipDetector(-1);
  is_clipped_ = false;
  std::ranges::fill(added_, 0);
  std::ranges::fill(weights_, 0);
}

int Declipper::Clipping::count() const noexcept {
  return static_cast<int>(
      std::ranges::count_if(levels, [this](float level) { return level >= upper || -level >= lower; }));
}

Declipper::Clipping Declipper::find_clipping(std::span<const float> samples) noexcept {
  const Clipping flat{samples, upper_.threshold(samples), lower_.threshold(samples)};
  if (std::isinf(flat.upper) && !std::isinf(flat.lower)) upper_.learn_from(lower_);
  if (std::isinf(flat.lower) && !std::isinf(flat.upper)) lower_.learn_from(upper_);
  // Tilted tops have no level that lasts from frame to frame, so fresh detectors judge them.
  const auto levelled = transform_->tilt_remover.level(samples);
  const Clipping tilted{levelled, ClipDetector(1).threshold(levelled), ClipDetector(-1).threshold(levelled)};
  return tilted.count() > std::max(flat.count(), sizes_.frames(least_tilted_seconds)) ? tilted : flat;
}

void Declipper::begin(Track input, Extent block, Extent stream) noexcept {
  has_begun_ = true;
  const Extent frame{block.begin - past_, block.begin - past_ + std::ssize(least_)};
  const Extent known = stream.within(frame);
  const auto real = input[known];
  const Clipping clipping = find_clipping(real);
  const int cut = clipping.count();
  is_clipped_ = cut > 0 && cut < most_clipped_share * real.size();
  if (!is_clipped_) return;

  scale_ = std::abs(std::ranges::max(real, {}, [](float sample) { return std::abs(sample); }));
  const auto samples = input[frame];
  for (int i = 0; i < frame.size(); ++i) {
    const float weight = transform_->window[i];
    const bool is_real = stream.contains(frame.begin + i);
    const float value = is_real ? static_cast<float>(samples[i] / scale_) * weight : 0;
    estimate_[i] = ahead_[i] = value;
    const float level = is_real ? clipping.levels[frame.begin + i - known.begin] : 0;
    least_[i] = !is_real || -level >= clipping.lower ? -highest_peak * weight : value;
    most_[i] = !is_real || level >= clipping.upper ? highest_peak * weight : value;
  }
  iteration_ = 0;
}

void Declipper::work() noexcept {
  for (int i = 0; is_clipped_ && i < iterations_per_millisecond; ++i) iterate();
}

void Declipper::iterate() noexcept {
  auto& [fft, window, spectrum, samples, tilt_remover] = *transform_;
  fft.forward(ahead_, spectrum);
  const auto power_of = [](Complex bin) { return bin.real() * bin.real() + bin.imag() * bin.imag(); };
  if (iteration_++ == 0)
    threshold_ = first_threshold * power_of(std::ranges::max(spectrum, {}, power_of)) + 1e-12F;
  const float threshold = threshold_;
  threshold_ *= std::pow(last_threshold / first_threshold,
                         1.0F / (iterations_per_millisecond * Sizes::block_milliseconds));

  const float gain = 1.0F / static_cast<float>(fft.size());
  for (Complex& bin : spectrum) bin *= gain * (1 - threshold / std::max(power_of(bin), threshold));
  fft.inverse(spectrum, samples);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const float next = std::min(std::max(samples[i], least_[i]), most_[i]);
    ahead_[i] = next + momentum * (next - estimate_[i]);
    estimate_[i] = next;
  }
}

std::span<const float> Declipper::finish() noexcept {
  for (std::size_t i = 0; is_clipped_ && i < added_.size(); ++i) {
    const std::size_t at = past_ + i;
    const float weight = transform_->window[at];
    const float given = std::abs(least_[at]) < std::abs(most_[at]) ? least_[at] : most_[at];
    added_[i] += scale_ * (estimate_[at] - given) * weight;
    weights_[i] += weight * weight;
  }
  is_clipped_ = false;
  for (int i = 0; i < sizes_.block; ++i)
    result_[i] = added_[i] == 0 ? 0 : to_sample(added_[i] / std::max(weights_[i], least_weight));
  std::fill(std::shift_left(added_.begin(), added_.end(), sizes_.block), added_.end(), 0);
  std::fill(std::shift_left(weights_.begin(), weights_.end(), sizes_.block), weights_.end(), 0);
  return result_;
}

}  // namespace tsm::declick
