#include "stretch/auto/phase_rotator.h"

#include <algorithm>
#include <numeric>

#include "core/kernels.h"

namespace tsm {
namespace {

// The weight of a voice's shift, where continuity has 1: bass + growth * kilohertz^2, up to the most. Low
// harmonics stay in step nearly by themselves, and most of the music lies among them.
constexpr float bass_voice_weight = 2;
constexpr float voice_weight_growth = 3;
constexpr float most_voice_weight = 20;

// Below the knee an attack must leave the held notes alone.
constexpr float attack_knee_kilohertz = 2;
// A voice's own onset goes with the voice. Its hold ends here, so that a hit under a vowel stays on time.
constexpr float voice_attack_kilohertz = 8;

// An event's group delay is averaged over this many bins of the short window, about 200 Hz.
constexpr std::array<float, 9> event_kernel{1, 2, 3, 4, 5, 4, 3, 2, 1};
// The same for the power, of which each slope has half of two bins.
constexpr std::array<float, 10> event_power_kernel{0.5F, 1.5F, 2.5F, 3.5F, 4.5F,
                                                   4.5F, 3.5F, 2.5F, 1.5F, 0.5F};
constexpr int event_margin = event_kernel.size() / 2;
enum EventRow {
  slope_real_row,
  slope_imag_row,
  slope_power_row,
  first_mean_row,
  event_rows = 2 * first_mean_row
};

}  // namespace

void Rotations::clear() noexcept {
  std::ranges::fill(parts[0], 1.0F);
  std::ranges::fill(parts[1], 0.0F);
}

void Rotations::move_to(std::int64_t new_offset, const float* deviations, int bins, int size) noexcept {
  const float shift = static_cast<float>(offset - new_offset) / static_cast<float>(size);
  if (shift != 0) kernels::advance_rotations(deviations, shift, split(), bins);
  offset = new_offset;
}

PhaseRotator::Scratch::Scratch(int long_bins, int short_bins)
    : solver(long_bins), rows(event_rows, short_bins + 2 * event_margin), zeros(long_bins) {}

PhaseRotator::PhaseRotator(int bins, Scratch& scratch)
    : scratch_(&scratch), rotations_(bins), before_attack_(bins) {}

void PhaseRotator::start() noexcept { std::ranges::fill(before_attack_, 0.0F); }

void PhaseRotator::rotate(const GrainAnalyser& grain, std::int64_t offset, const Rotation& targets,
                          const VoiceMask* voice, const RotationGuide& guide) noexcept {
  const int bins = grain.bins();
  const float* magnitude = grain.magnitudes().data();
  const float per_kilohertz = grain.bins_per_kilohertz();
  rotations_.move_to(offset, grain.deviations(), bins, grain.transform().size());

  TridiagonalSolver& solver = scratch_->solver;
  solver.resize(bins);
  TridiagonalSolver::Nodes& nodes = solver.nodes();
  const kernels::Equations equations{
      nodes.weight.data(), nodes.link.data(), {nodes.real.data(), nodes.imag.data()}};
  kernels::weigh_continuity(magnitude, grain.continuing_power(), rotations_.split(),
                            {targets.stiffness, targets.stiffness_per_kilohertz / per_kilohertz},
                            targets.decay, equations, bins);
  kernels::weigh_guide(magnitude, guide.weights.data(), guide.rotation, equations,
                       static_cast<int>(guide.weights.size()));
  if (targets.voice_shift) {
    const kernels::VoiceWeights weights{.bass = bass_voice_weight,
                                        .growth = voice_weight_growth / (per_kilohertz * per_kilohertz),
                                        .most = most_voice_weight,
                                        .shift = grain.share_of_window(*targets.voice_shift)};
    kernels::weigh_voice(magnitude, voice->shares().data(), weights, equations, voice->voiced_bins());
  }
  weigh_attack(grain, targets, voice, equations);

  // The solver ties neighbours to equal rotations. To tie them to a slope, that slope is taken out of the
  // targets first, and put back into the result.
  const float* slope = targets.event_spread != 0 ? event_phases(grain, targets.event_spread) : nullptr;
  if (slope != nullptr) kernels::advance_rotations(slope, -1, equations.target, bins);
  solver.solve();
  if (slope != nullptr) kernels::advance_rotations(slope, 1, equations.target, bins);
  kernels::normalise(equations.target, rotations_.split(), bins);
}

void PhaseRotator::weigh_attack(const GrainAnalyser& grain, const Rotation& targets, const VoiceMask* voice,
                                kernels::Equations equations) noexcept {
  if (grain.is_first() || !targets.attack) std::ranges::copy(grain.magnitudes(), before_attack_.begin());
  if (!targets.attack) return;
  const kernels::AttackWeights weights{.fresh = targets.attack->fresh,
                                       .knee = attack_knee_kilohertz * grain.bins_per_kilohertz(),
                                       .burst = targets.attack->burst,
                                       .voice_limit = voice_attack_kilohertz * grain.bins_per_kilohertz(),
                                       .shift = grain.share_of_window(targets.attack->shift)};
  const float* voice_shares = targets.voice_shift ? voice->shares().data() : scratch_->zeros.data();
  kernels::weigh_attack(grain.magnitudes().data(), before_attack_.data(), voice_shares, weights, equations,
                        grain.bins());
}

// In cycles. Its slope is the delay that takes each short event to its own time on the map, found from the
// event's group delay with no detector (after Průša and Holighaus, 2017).
const float* PhaseRotator::event_phases(const GrainAnalyser& grain, float spread) noexcept {
  Rows<float>& rows = scratch_->rows;
  const int links = grain.bins() - 1;
  const auto sums = [&](int row) { return rows[row].data() + event_margin; };
  const auto mean = [&](int row) { return rows[first_mean_row + row].data(); };
  for (const int row : {slope_real_row, slope_imag_row}) std::fill_n(sums(row), links, 0.0F);
  for (const int c : grain.channels()) {
    if (grain.transform().silent(c)) continue;
    kernels::add_slopes(grain.transform().spectra()[c], {sums(slope_real_row), sums(slope_imag_row)}, links);
  }
  const float* magnitude = grain.magnitudes().data();
  kernels::multiply(magnitude, magnitude, sums(slope_power_row), grain.bins());
  kernels::correlate(event_power_kernel.data(), event_power_kernel.size(), rows[slope_power_row].data(),
                     mean(slope_power_row), links);
  for (const int row : {slope_real_row, slope_imag_row}) {
    kernels::correlate(event_kernel.data(), event_kernel.size(), rows[row].data(), mean(row), links);
  }
  float* steps = mean(slope_real_row);
  kernels::measure_events({mean(slope_real_row), mean(slope_imag_row)}, mean(slope_power_row), spread, steps,
                          links);
  float* phases = mean(slope_imag_row);
  phases[0] = 0;
  std::partial_sum(steps, steps + links, phases + 1);
  return phases;
}

}  // namespace tsm
