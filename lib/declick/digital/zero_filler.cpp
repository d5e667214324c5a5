#include "declick/digital/zero_filler.h"

#include <algorithm>
#include <cmath>

#include "declick/clicks/bandwidth.h"
#include "declick/levels.h"

namespace tsm::declick {
namespace {

// In natural log odds. The evidence fades by the third each millisecond.
constexpr double crowd_evidence = 20;
constexpr double most_evidence = 40;
constexpr double evidence_fade = 0.25;
// A format that rounds toward zero has twice as many zeros as its step suggests.
constexpr double zero_surplus = 2;
// Lets the quantum follow a change of format, in about a second.
constexpr float quantum_growth = 1.002F;

constexpr int filler_context_milliseconds = 20;
// The millisecond that is filled, and two more whose zeros bear on it.
constexpr int unknown_milliseconds = 3;
// The second round has a model that the straight lines no longer spoil.
constexpr int filling_rounds = 2;
constexpr double known_stiffness = 1e20;
// True zero crossings are as easy to predict as they are with a filling.
constexpr double least_zero_relief = 2;

}  // namespace

bool ZeroDetector::add(std::span<const float> samples) noexcept {
  quantum_ = std::min(quantum_ * quantum_growth, any_finite_sample);
  evidence_ = std::max(evidence_ - evidence_fade, 0.0);
  for (const float sample : samples) {
    if (sample == 0) {
      ++zeros_;
      continue;
    }
    if (std::abs(sample) < quantum_) quantum_ = std::abs(sample);
    if (zeros_ > 0) weigh_run(sample);
    last_nonzero_ = sample;
    ++frames_since_run_;
  }
  return evidence_ >= crowd_evidence;
}

// By chance, a sample is zero about once in as many as its neighbours have steps of the format. As a fault, a
// run starts about once in the distance from the last.
void ZeroDetector::weigh_run(float after) noexcept {
  if (zeros_ <= longest_run_) {
    const double steps = std::max<double>(std::abs(last_nonzero_), std::abs(after)) / quantum_;
    const double log_odds = static_cast<double>(zeros_) * std::log(steps / zero_surplus) -
                            std::log(static_cast<double>(frames_since_run_));
    evidence_ = std::clamp(evidence_ + log_odds, 0.0, most_evidence);
  }
  zeros_ = frames_since_run_ = 0;
}

ZeroFiller::ZeroFiller(const Sizes& sizes)
    : sizes_(sizes),
      model_(sizes.short_order, filler_context_milliseconds * sizes.millisecond),
      solver_(unknown_milliseconds * sizes.millisecond),
      audio_(filler_context_milliseconds * sizes.millisecond),
      stiffness_((1 + lookahead_milliseconds) * sizes.millisecond),
      slopes_(unknown_milliseconds * sizes.millisecond),
      excess_(slopes_.size()) {}

std::span<const double> ZeroFiller::fill(Track received, Track input, Extent target) noexcept {
  const std::int64_t end = target.end + lookahead_milliseconds * sizes_.millisecond;
  audio_.load(input, {end - filler_context_milliseconds * sizes_.millisecond, end});
  if (bridge_runs(received, target, {target.begin, end}) == 0) return {};

  const Extent unknown{target.begin, target.begin + std::ssize(slopes_)};
  const auto stiffness = stiffness_[unknown];
  for (int round = 0; round < filling_rounds; ++round) {
    model_.fit(audio_[audio_.extent()], sizes_.short_order, model_floor);
    model_.slopes(audio_.at(unknown.begin), slopes_);
    if (!solver_.solve(model_.curvature(), stiffness, slopes_, excess_)) return {};
    for (int i = 0; i < unknown.size(); ++i) {
      if (stiffness[i] == 0) *audio_.at(unknown.begin + i) -= excess_[i];
    }
  }

  const Extent judged{target.begin, target.end + sizes_.longest_zero_run};
  const double filled_energy = error_energy(judged);
  const auto filled = std::span(excess_).first(target.size());
  std::ranges::copy(audio_[target], filled.begin());
  std::ranges::copy(input[target], audio_.at(target.begin));
  return error_energy(judged) > least_zero_relief * filled_energy ? filled : std::span<double>();
}

int ZeroFiller::bridge_runs(Track received, Extent target, Extent unknown) noexcept {
  std::ranges::fill(stiffness_.cover(unknown), known_stiffness);
  const Extent searched{unknown.begin - sizes_.longest_zero_run - 1, unknown.end};
  const auto samples = received[searched];
  int in_target = 0;
  for (int after = 0, before = -1; after < searched.size(); ++after) {
    if (samples[after] == 0) continue;
    const Extent run = Extent{searched.begin + before + 1, searched.begin + after}.within(unknown);
    if (before >= 0 && after - before - 1 <= sizes_.longest_zero_run) {
      for (std::int64_t frame = run.begin; frame < run.end; ++frame) {
        const double along = static_cast<double>(frame - searched.begin - before) / (after - before);
        *audio_.at(frame) = (1 - along) * samples[before] + along * samples[after];
        *stiffness_.at(frame) = 0;
      }
      in_target += run.within(target).size();
    }
    before = after;
  }
  return in_target;
}

double ZeroFiller::error_energy(Extent range) noexcept {
  const auto errors = std::span(slopes_).first(range.size());
  model_.errors(audio_.at(range.begin), errors);
  return energy_of(errors);
}

}  // namespace tsm::declick
