#include "denoise/note_guard.h"

#include <algorithm>
#include <cmath>

namespace tsm::denoise {
namespace {

// Higher up, the notes of a chord are far enough apart to show as peaks.
constexpr double guarded_hertz = 2000;

// Flicker is the change of power from block to block over their sum. Noise in one channel has about 0.33, and
// noise in several less by the root of their number.
constexpr float most_steady_flicker = 0.1F;
constexpr int flicker_blocks = 10;
constexpr int least_flicker_blocks = 5;

// Noise under a note makes it flicker: the noise's share of the power is about five times the square of the
// flicker. The ceiling leaves room for twice that.
constexpr float ceiling_per_flicker_squared = 10;

// A ceiling covers the bins where its note beats with the next, and lasts over a change of chord.
constexpr int guard_reach = 2;
constexpr int guard_blocks = 60;

}  // namespace

NoteGuard::NoteGuard(const Framing& framing)
    : steady_flicker_(most_steady_flicker / std::sqrt(static_cast<float>(framing.format.channels))),
      bins_(framing.bin_at(guarded_hertz)) {}

void NoteGuard::reset() noexcept {
  std::ranges::fill(bins_, Bin());
  blocks_seen_ = 0;
}

void NoteGuard::add(std::span<const float> power) noexcept {
  const float step = 1.0F / std::clamp(blocks_seen_, 1, flicker_blocks);
  for (std::size_t k = 0; k < bins_.size(); ++k) {
    Bin& bin = bins_[k];
    bin.flicker += step * (std::abs(power[k] - bin.power) / (power[k] + bin.power) - bin.flicker);
    bin.power = power[k];
    bin.blocks_left = std::max(bin.blocks_left - 1, 0);
    if (bin.flicker > steady_flicker_ || blocks_seen_ < least_flicker_blocks) continue;
    bin.ceiling = ceiling_per_flicker_squared * bin.flicker * bin.flicker * bin.power + least_power;
    bin.blocks_left = guard_blocks;
  }
  blocks_seen_ = std::min(blocks_seen_ + 1, flicker_blocks);
}

void NoteGuard::limit(std::span<float> noise) const noexcept {
  for (int k = 0; k < std::ssize(bins_); ++k) {
    if (bins_[k].blocks_left == 0) continue;
    for (int near = std::max(k - guard_reach, 0); near <= k + guard_reach; ++near) {
      noise[near] = std::min(noise[near], bins_[k].ceiling);
    }
  }
}

}  // namespace tsm::denoise
