#include "denoise/programme_guard.h"

#include <algorithm>
#include <utility>

namespace tsm::denoise {
namespace {

// A line is this steady once it is about 8 dB above the noise in its bin.
constexpr float note_steadiness = 0.9F;
constexpr int note_reach_bins = 2;
// A motor's lines come with more noise than a tenth of the power.
constexpr float least_note_share = 0.9F;

constexpr double treble_hertz = 4000;
// Log2 of a region's power over the settled floor: 7.5 dB, which steady noise never reaches, and 11.5 dB.
constexpr float faint_burst = 2.5F;
constexpr float clear_burst = 3.8F;

}  // namespace

ProgrammeGuard::ProgrammeGuard(const Framing& framing)
    : lookahead_(framing.lookahead), treble_bin_(framing.bin_at(treble_hertz)), in_note_(framing.bins) {}

void ProgrammeGuard::protect(const FilterBank& bank, const BinFeatures& bin_features, const HumTracker& hum,
                             int first_bin, std::span<float> shares) noexcept {
  if (bin_features.floors().steps() == 0) return;
  const auto region = bin_features[BinFeatures::region];
  const auto floor = bin_features.floors()[NoiseFloors::settled];
  for (std::size_t k = std::max(first_bin, treble_bin_); k < shares.size(); ++k) {
    const float burst = (region[k] - floor[k] - faint_burst) * (1 / (clear_burst - faint_burst));
    shares[k] = std::max(shares[k], std::min(burst, 1.0F));
  }

  const auto steadiness = hum.steadiness();
  if (std::cmp_greater_equal(first_bin, steadiness.size()) || hum.is_suspected() || hum.has_heard_louder() ||
      !find_held_notes(bank.power(lookahead_), steadiness)) {
    return;
  }
  for (std::size_t k = first_bin; k < steadiness.size(); ++k) shares[k] = std::max(shares[k], in_note_[k]);
}

bool ProgrammeGuard::find_held_notes(std::span<const float> power,
                                     std::span<const float> steadiness) noexcept {
  const int bins = static_cast<int>(steadiness.size());
  std::fill_n(in_note_.begin(), bins, 0.0F);
  for (int k = note_reach_bins; k < bins - note_reach_bins; ++k) {
    if (steadiness[k] > note_steadiness)
      std::fill_n(&in_note_[k - note_reach_bins], 2 * note_reach_bins + 1, 1.0F);
  }
  float surplus = 0;
  for (int k = 0; k < bins; ++k) surplus += (in_note_[k] - least_note_share) * power[k];
  return surplus > 0;
}

}  // namespace tsm::denoise
