#pragma once

#include "core/fft.h"

// The vector loops of the default stretcher, dispatched at run time.
namespace tsm::kernels {

/// Complex values, with their two parts in arrays of their own.
struct Split {
  float* real;
  float* imag;
};

/// power += |now|^2, and advance += now * conj(before).
void add_channel(const Complex* now, const Complex* before, float* power, Split advance, int bins) noexcept;

/// values = sqrt(values)
void take_roots(float* values, int count) noexcept;

struct Step {
  int fft_size;
  /// Frames between the two spectra that `advance` compares.
  int measured;
  /// Frames by which the output has moved on farther than the input.
  int gained;
};

/// Turns each `rotation` on by its bin's frequency times step.gained. The frequency comes roughly from the
/// slope of `magnitude`, which is read from -1 to `bins`, and finely from `advance`.
void continue_rotations(const float* magnitude, Split advance, Step step, Split rotation, int bins) noexcept;

/// What acts on a bin's rotation beside its own past, which has the weight 1.
struct Pulls {
  /// Toward its neighbours.
  float link = 0;
  /// Toward a plain delay, as far as the bin's magnitude is fresh: above fresh_ratio times the settled one.
  /// In full above `knee` (in bins), and less below.
  float fresh = 0;
  float knee = 0;
  /// The same at all frequencies, for what is above burst_ratio times the settled magnitude and is no
  /// partial: it is also there burst_width bins away on both sides.
  float burst = 0;
  /// The same for everything.
  float home = 0;
  /// That delay, in turns for each bin.
  float delay = 0;
  /// The share of the way up to the present magnitude that the settled one goes. It falls at once.
  float settling = 1;
};
inline constexpr float fresh_ratio = 1.5F;
inline constexpr float burst_ratio = 5;
inline constexpr int burst_width = 3;

/// Sets up the ladder that weighs each bin's `rotation` against the pulls, and
/// moves `settled` on. `magnitude` is read burst_width past both ends.
void weigh_rotations(const float* magnitude, Split advance, Split rotation, Pulls pulls, float* settled,
                     float* weight, float* link, Split wish, int bins) noexcept;

/// unit = values / |values|, or 1 where they vanish.
void normalise(Split values, Split unit, int count) noexcept;

/// out = spectrum * rotation
void rotate(const Complex* spectrum, Split rotation, Complex* out, int bins) noexcept;

/// Sums over a cross-fade, weighted by how much both sides sound at once.
struct Overlap {
  float from_power = 0;
  float to_power = 0;
  float shared = 0;
};
void add_overlap(const float* from, const float* to, int count, Overlap& sums) noexcept;

/// A smooth cross-fade that keeps the power of two sides whose correlation is `likeness`.
void join(const float* from, const float* to, float likeness, float* out, int count) noexcept;

}  // namespace tsm::kernels
