#include "stretch/auto/phase_rotator.h"

#include <algorithm>
#include <cmath>

namespace tsm {
namespace {

// As shares of the window. Two spectra that are closer show a frequency too coarsely, and two that are
// farther apart leave open how many cycles a partial made.
constexpr double least_measured_step = 0.01;
constexpr double most_measured_step = 0.65;

// Unless the caller wants a new one, a mask serves for this share of the window, which spares most of its
// cost.
constexpr double longest_mask_age = 0.55;

// Treble holds fewer partials and more that is short, so its bins are tied more firmly.
constexpr float stiffness_per_kilohertz = 1;

// The weight of a voice's shift, where continuity has 1: bass + growth * kilohertz^2, up to the most. Low
// harmonics stay in step nearly by themselves, and it is among them that most music lies.
constexpr float bass_voice_weight = 2;
constexpr float voice_weight_growth = 3;
constexpr float most_voice_weight = 20;

}  // namespace

PhaseRotator::PhaseRotator(Format format, const GrainSizes& sizes, GrainTransform& transform,
                           TridiagonalSolver& solver)
    : transform_(&transform),
      solver_(&solver),
      bins_(transform.bins()),
      usual_step_(sizes.music_hop),
      bins_per_kilohertz_(1000.0F * sizes.window / format.sample_rate),
      magnitude_(magnitude_offset + std::max(bins_, VoiceMask::most_bins + 1) + kernels::burst_width),
      before_attack_(bins_),
      deviation_(std::max(bins_, VoiceMask::most_bins + 1)),
      advance_(2, bins_),
      rotation_(2, bins_),
      voice_(format, {sizes.window, sizes.window_ahead, sizes.low_latency}) {
  reset();
}

void PhaseRotator::reset() noexcept {
  centre_.reset();
  clear_rotations();
}

void PhaseRotator::clear_rotations() noexcept {
  if (!rotated_) return;
  std::ranges::fill(rotation_[0], 1.0F);
  std::ranges::fill(rotation_[1], 0.0F);
  rotated_ = false;
}

void PhaseRotator::analyse(const SampleQueue& input, ChannelSet channels, std::int64_t centre,
                           bool renew_mask) noexcept {
  const auto step = static_cast<int>(std::clamp<std::int64_t>(centre - centre_.value_or(centre), 0, 1 << 24));
  const float share = share_of_window(step);
  const bool comparable = share > least_measured_step && share < most_measured_step;
  const int measured = comparable ? step : usual_step_;
  for (const int c : channels) {
    if (!comparable || !analysed_.contains(c)) transform_->analyse(c, input.at(c, centre - measured));
    transform_->analyse(c, input.at(c, centre));
  }
  sum_channels(channels);
  const float* magnitude = magnitudes().data();
  kernels::measure_deviations(magnitude, advance(), share_of_window(measured), deviation_.data(), bins_);

  if (!centre_) {
    std::copy_n(magnitude, bins_, before_attack_.data());
    voice_.reset();
  }
  mask_age_ = centre_ ? mask_age_ + step : step;
  if (renew_mask || !centre_ || share_of_window(mask_age_) > longest_mask_age) {
    voice_.take({transform_->spectra(), channels, magnitude, deviation_.data(), mask_age_, measured});
    mask_age_ = 0;
  }
  novelty_ = centre_ ? std::min(share, 1.0F) : 1;
  centre_ = centre;
  analysed_ = channels;
}

void PhaseRotator::sum_channels(ChannelSet channels) noexcept {
  float* magnitude = magnitude_.data() + magnitude_offset;
  std::fill_n(magnitude, bins_, 0.0F);
  advance_.clear();
  for (const int c : channels) {
    if (transform_->silent(c)) continue;
    kernels::add_channel(transform_->spectra()[c], transform_->spectrum_before(c), magnitude, advance(),
                         bins_);
  }
  kernels::take_roots(magnitude, bins_);
  for (int k = 1; k <= kernels::burst_width; ++k) {
    magnitude[-k] = magnitude[k];
    magnitude[bins_ - 1 + k] = magnitude[bins_ - 1 - k];
  }
}

void PhaseRotator::rotate(int gained, const Targets& targets) noexcept {
  const float* magnitude = magnitudes().data();
  if (gained != 0) kernels::advance_rotations(deviation_.data(), share_of_window(gained), rotation(), bins_);

  TridiagonalSolver::Nodes& nodes = solver_->nodes();
  const kernels::Equations equations{
      nodes.weight.data(), nodes.link.data(), {nodes.real.data(), nodes.imag.data()}};
  const kernels::Stiffness stiffness{targets.stiffness, stiffness_per_kilohertz / bins_per_kilohertz_};
  kernels::weigh_continuity(magnitude, advance(), rotation(), stiffness, targets.decay, equations, bins_);
  const kernels::VoiceWeights voice{
      .bass = targets.voice_weight * bass_voice_weight,
      .growth = targets.voice_weight * voice_weight_growth / (bins_per_kilohertz_ * bins_per_kilohertz_),
      .most = targets.voice_weight * most_voice_weight,
      .shift = share_of_window(targets.voice_shift)};
  kernels::weigh_voice(magnitude, voice_.shares().data(), voice, equations, voice_.voiced_bins());
  if (targets.attack) {
    kernels::weigh_attack(magnitude, before_attack_.data(), voice_.shares().data(), *targets.attack,
                          equations, bins_);
    for (int k = 0; k < bins_; ++k) before_attack_[k] = std::min(before_attack_[k], magnitude[k]);
  } else {
    std::copy_n(magnitude, bins_, before_attack_.data());
  }
  solver_->solve();
  kernels::normalise(equations.target, rotation(), bins_);
  rotated_ = true;
}

void PhaseRotator::synthesise(int channel, int hop, float* grain) noexcept {
  transform_->synthesise(channel, rotation(), hop, grain);
}

void PhaseRotator::absorb(PhaseRotator& other, int lead) noexcept {
  analysed_ = analysed_ - other.analysed_;
  if (!other.centre_) return;
  kernels::advance_rotations(other.deviation_.data(), share_of_window(lead), other.rotation(), bins_);
  other.rotated_ = true;
  for (int k = 0; k < bins_; ++k) {
    if (centre_ && magnitudes()[k] >= other.magnitudes()[k]) continue;
    rotation_[0][k] = other.rotation_[0][k];
    rotation_[1][k] = other.rotation_[1][k];
  }
  rotated_ = true;
}

}  // namespace tsm
