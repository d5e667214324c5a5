#pragma once

#include "core/fft.h"
#include "core/kernel.h"

// The vector loops of the default stretcher, dispatched at run time.
namespace tsm::kernels {

/// Complex values, with their two parts in arrays of their own.
struct Split {
  float* real;
  float* imag;
};

/// power += |now|^2, and advance += now * conj(before).
extern Kernel<void(const Complex* now, const Complex* before, float* power, Split advance, int bins) noexcept>
    add_channel;

/// power += |spectrum|^2
extern Kernel<void(const Complex* spectrum, float* power, int bins) noexcept> add_power;

/// values = sqrt(values)
extern Kernel<void(float* values, int count) noexcept> take_roots;

// Steps and shifts in time are given as shares of the transform's size.

/// Finds how many bins each bin's frequency lies above its centre: roughly from the slope of `magnitude`,
/// which is read from -1 to `bins`, and finely from the `advance` over `step`. `continuing` gets
/// |advance| within 4 %.
extern Kernel<void(const float* magnitude, Split advance, float step, float* deviation, float* continuing,
                   int bins) noexcept>
    measure_deviations;

/// Moves each rotation on by its bin's frequency times `shift`.
extern Kernel<void(const float* deviation, float shift, Split rotation, int bins) noexcept> advance_rotations;

/// The arrays of a TridiagonalSolver.
struct Equations {
  float* weight;
  float* link;
  Split target;
};

struct Stiffness {
  float lowest;
  float per_bin;
};

/// Sets the equations up. Each bin's target is its `rotation`, and with the relative weight `decay` no
/// rotation; it is linked to the next by `stiffness`.
extern Kernel<void(const float* magnitude, const float* continuing, Split rotation, Stiffness stiffness,
                   float decay, Equations equations, int bins) noexcept>
    weigh_continuity;

/// Holds each bin to the `guide`'s rotation, by its weight times its power.
extern Kernel<void(const float* magnitude, const float* weight, Split guide, Equations equations,
                   int bins) noexcept>
    weigh_guide;

/// sums += -spectrum[k + 1] * conj(spectrum[k]). Its argument is the slope of the phase, which is 0 for an
/// event in the middle of the window.
extern Kernel<void(const Complex* spectrum, Split sums, int count) noexcept> add_slopes;

/// Sums of slopes are as long as the summed power for an impulse, and two thirds as long for noise or a
/// partial under a Hann window. Between these two ratios, a band counts more and more as a short event.
inline constexpr float least_event_coherence = 0.8F;
inline constexpr float sure_event_coherence = 0.92F;
/// As a share of the window: an event that is farther from the middle counts as being this far.
inline constexpr float farthest_event = 0.23F;

/// steps = `spread` times the slope of the phase in cycles, as far as the band is a short event.
extern Kernel<void(Split slopes, const float* power, float spread, float* steps, int count) noexcept>
    measure_events;

/// How firmly the bins that an attack takes over are held to it, where continuity has the weight 1.
struct AttackWeights {
  /// For what is above fresh_ratio times the magnitude before: in full above `knee` (in bins), less below.
  float fresh = 0;
  float knee = 0;
  /// For what is above burst_ratio times that and is no partial: it is also there burst_width bins away on
  /// both sides.
  float burst = 0;
  /// What belongs to a voice is left to it: wholly in the lowest bin, and not at all from this one on.
  float voice_limit = 1;
  /// What puts the attack on time.
  float shift = 0;
};
inline constexpr float fresh_ratio = 1.5F;
inline constexpr float burst_ratio = 5;
inline constexpr int burst_width = 4;

/// `magnitude` is read burst_width past both ends. `before` is lowered to it.
extern Kernel<void(const float* magnitude, float* before, const float* voice_share, AttackWeights attack,
                   Equations equations, int bins) noexcept>
    weigh_attack;

/// A bin's weight is min(bass + growth * bin^2, most).
struct VoiceWeights {
  float bass;
  float growth;
  float most;
  float shift;
};

/// Holds each bin to a plain shift, by its weight times its power and the fourth power of the voice's
/// `share`.
extern Kernel<void(const float* magnitude, const float* share, VoiceWeights voice, Equations equations,
                   int bins) noexcept>
    weigh_voice;

/// unit = values / |values|, or 1 where they vanish.
extern Kernel<void(Split values, Split unit, int count) noexcept> normalise;

/// out = spectrum * rotation * gain
extern Kernel<void(const Complex* spectrum, Split rotation, const float* gain, Complex* out,
                   int bins) noexcept>
    rotate;

/// Sums over a cross-fade, weighted by how much both sides sound at once.
struct Overlap {
  float from_power = 0;
  float to_power = 0;
  float shared = 0;
};
extern Kernel<void(const float* from, const float* to, int count, Overlap& sums) noexcept> add_overlap;

/// A smooth cross-fade that keeps the power of two sides that have this `correlation`.
extern Kernel<void(const float* from, const float* to, float correlation, float* out, int count) noexcept>
    join;

}  // namespace tsm::kernels
