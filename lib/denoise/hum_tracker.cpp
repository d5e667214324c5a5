#include "denoise/hum_tracker.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tsm::denoise {
namespace {

// The tracker moves on in blocks of this many hops, and so compares frames that share no samples.
constexpr int block_hops = Framing::hops_per_frame;

constexpr double highest_line_hertz = 2500;
// A series must have one of its lowest three lines.
constexpr int founding_harmonics = 3;
// Its bin holds at least this share of the power of either neighbour.
constexpr float least_peak_share = 0.3F;

// Grids keep to a few tenths of a percent. A film moved between 24 and 25 frames a second is 4.2 % off.
constexpr double mains_drift = 0.005;
constexpr double greatest_speed_error = 0.045;
// How far a line may lie from its place in the series: a part of its frequency, and what noise adds.
constexpr double line_drift = 0.002;
constexpr double line_slack_hertz = 0.6;

constexpr double advance_seconds = 0.6;
// The mean advance has a length of about 0.2 in noise, and of 1 at a clear line.
constexpr float least_steadiness = 0.6F;
// Over fewer blocks, noise may seem steady.
constexpr int least_steady_blocks = 6;

// Hum that is off its frequency must keep to 0.6 % for 1.5 s, and lie 8 dB under the loudest moments.
constexpr double greatest_wow = 0.006;
constexpr int least_moved_blocks = 35;
constexpr double greatest_moved_share = 0.16;
constexpr double loudest_seconds = 5;
// With no programme over it, it must have this many lines and be softer than -30 dBFS.
constexpr int least_lone_lines = 3;
constexpr double loudest_lone_series = 0.001;
// A series with more power than a sine at -15 dBFS is taken for music.
constexpr double loudest_series = 0.016;
constexpr double window_bandwidth_bins = 1.4;

// The bins on either side that the window spreads a line over.
constexpr int line_reach = 2;

// The floor follows the power down at once, and up so slowly that a note on a line's frequency is over first.
// Off the mains frequency, where the notes are, it is slower still for the first six seconds.
constexpr float recent_share = 0.3F;
constexpr float most_above_now = 4;
constexpr double creep_db_per_second = 3;
constexpr double wary_creep_db_per_second = 1;
constexpr int wary_blocks = 140;
// Half a second, in which the floor simply follows the power, since a recording may fade in.
constexpr int opening_blocks = 12;
// The floor lies below the line's mean power by about this factor.
constexpr float floor_to_mean = 1.3F;
// Neighbouring lines beat, so the hum in a bin is at times this much above its mean.
constexpr float beat_margin = 1.3F;

}  // namespace

HumTracker::HumTracker(const Framing& framing)
    : framing_(framing),
      bins_(framing.bin_at(highest_line_hertz) + line_reach + 1),
      steadiness_(bins_.size()),
      mains_{{50}, {60}} {}

void HumTracker::reset() noexcept {
  std::ranges::fill(bins_, Bin());
  for (Mains& mains : mains_) mains = {mains.nominal_hertz};
  std::ranges::fill(steadiness_, 0.0F);
  mean_square_ = loudest_ = 0;
  fullest_advance_ = 0;
  hops_to_block_ = 0;
  blocks_seen_ = 0;
  suspected_ = found_ = false;
}

void HumTracker::add(const FilterBank& bank) noexcept {
  const bool is_block = bank.is_whole(block_hops) && --hops_to_block_ <= 0;
  if (!is_block && !found_) return;
  for (Bin& bin : bins_) bin.power = 0;
  for (int age = 0; age < FilterBank::frames_kept; ++age) {
    const auto power = bank.power(age);
    for (std::size_t k = 0; k < bins_.size(); ++k)
      bins_[k].power += power[k] * (1.0F / FilterBank::frames_kept);
  }
  if (!is_block) return;
  hops_to_block_ = block_hops;
  follow_bins(bank);
  suspected_ = false;
  for (Mains& mains : mains_) search(mains);

  for (Bin& bin : bins_) bin.hum = 0;
  for (int line = 0; line < std::ssize(bins_); ++line) {
    if (!bins_[line].has_line) continue;
    for (int k = std::max(0, line - line_reach); k <= line + line_reach; ++k) {
      bins_[k].hum = std::max(bins_[k].hum, floor_to_mean * std::min(bins_[k].floor, bins_[line].floor));
    }
  }
}

void HumTracker::follow_bins(const FilterBank& bank) noexcept {
  const float share = framing_.share_for(advance_seconds / block_hops);
  fullest_advance_ += share * (1 - fullest_advance_);
  const float to_steadiness = blocks_seen_ < least_steady_blocks ? 0 : 1 / fullest_advance_;
  mean_square_ = 0;
  for (std::size_t k = 0; k < bins_.size(); ++k) {
    Bin& bin = bins_[k];
    Complex advance = 0;
    for (int c = 0; c < framing_.format.channels; ++c) {
      advance += multiply(bank.spectrum(0, c)[k], std::conj(bank.spectrum(block_hops, c)[k]));
    }
    // In double precision, since this is the square of a power.
    const double length = std::sqrt(std::norm(std::complex<double>(advance))) + least_power;
    bin.advance += share * (advance * static_cast<float>(1 / length) - bin.advance);
    steadiness_[k] = to_steadiness * std::sqrt(std::norm(bin.advance));
    if (blocks_seen_ < opening_blocks) bin.floor = bin.recent = bin.power;
    bin.recent = std::min(bin.recent + recent_share * (bin.power - bin.recent), most_above_now * bin.power);
    bin.floor = std::min(bin.floor, bin.recent);
    mean_square_ += bin.recent * framing_.bin_hertz;
  }
  loudest_ = std::max(mean_square_, loudest_ * (1 - framing_.share_for(loudest_seconds / block_hops)));
  blocks_seen_ = std::min(blocks_seen_ + 1, opening_blocks);
}

double HumTracker::line_near(double hertz) const noexcept {
  const Complex advance = bins_[framing_.bin_at(hertz)].advance;
  if (std::norm(advance) < least_steadiness * least_steadiness) return 0;
  // Over a frame's length the phase turns once for each bin's width.
  const double turns = std::arg(advance) / (2 * std::numbers::pi);
  return hertz + std::remainder(turns - hertz / framing_.bin_hertz, 1.0) * framing_.bin_hertz;
}

template <typename Visit>
HumTracker::Series HumTracker::walk_series(double hertz, Visit visit) const noexcept {
  Series series{hertz};
  double weights = 0;
  for (int harmonic = 1; harmonic * series.hertz <= highest_line_hertz; ++harmonic) {
    const double expected = harmonic * series.hertz;
    const double line = line_near(expected);
    if (std::abs(line - expected) > line_drift * expected + line_slack_hertz) continue;
    // Least squares: the higher lines tell the frequency more exactly.
    weights += harmonic * harmonic;
    series.hertz += (line - expected) * harmonic / weights;
    const int bin = framing_.bin_at(expected);
    series.power += bins_[bin].floor * window_bandwidth_bins * framing_.bin_hertz;
    ++series.lines;
    visit(bin);
  }
  return series;
}

HumTracker::Series HumTracker::best_series(double nominal_hertz) const noexcept {
  Series best;
  for (int harmonic = 1; harmonic <= founding_harmonics; ++harmonic) {
    // The skirt of a line one bin away advances just as a line in this bin would.
    const int bin = framing_.bin_at(harmonic * nominal_hertz);
    if (bins_[bin].recent < least_peak_share * std::max(bins_[bin - 1].recent, bins_[bin + 1].recent))
      continue;
    const double hertz = line_near(harmonic * nominal_hertz) / harmonic;
    if (std::abs(hertz / nominal_hertz - 1) > greatest_speed_error) continue;
    const Series series = walk_series(hertz, [](int /*bin*/) {});
    if (series.lines > best.lines) best = series;
  }
  return best;
}

void HumTracker::search(Mains& mains) noexcept {
  const Series series = best_series(mains.nominal_hertz);
  if (series.lines == 0 || series.power > loudest_series) return;
  const bool could_stand_alone = series.lines >= least_lone_lines && series.power < loudest_lone_series;
  suspected_ = suspected_ || could_stand_alone;
  if (std::abs(series.hertz - mains.hertz) > greatest_wow * series.hertz) {
    // One glimpse of a note does not undo what has been heard for long.
    mains.blocks_heard /= 2;
    if (mains.blocks_heard == 0) mains.hertz = series.hertz;
  } else {
    mains.blocks_heard = std::min(mains.blocks_heard + 1, wary_blocks);
    mains.hertz += (series.hertz - mains.hertz) / mains.blocks_heard;
  }
  const bool moved = std::abs(series.hertz / mains.nominal_hertz - 1) > mains_drift;
  const bool soft = could_stand_alone || series.power < greatest_moved_share * loudest_;
  if (moved && (mains.blocks_heard < least_moved_blocks || !soft)) return;
  const double creep_db =
      (moved && mains.blocks_heard < wary_blocks ? wary_creep_db_per_second : creep_db_per_second) *
      block_hops * framing_.hop_seconds;
  const auto creep = static_cast<float>(std::pow(10, creep_db / 10));
  int crept_to = 0;
  walk_series(series.hertz, [&](int line) {
    bins_[line].has_line = found_ = true;
    for (int k = std::max(crept_to, line - line_reach); k <= line + line_reach; ++k) bins_[k].floor *= creep;
    crept_to = line + line_reach + 1;
  });
}

bool HumTracker::has_heard_louder() const noexcept { return mean_square_ < greatest_moved_share * loudest_; }

void HumTracker::add_to(std::span<float> noise) const noexcept {
  if (!found_) return;
  for (std::size_t k = 0; k < bins_.size(); ++k) noise[k] = std::max(noise[k], bins_[k].hum);
}

void HumTracker::limit(std::span<float> gains, int first_bin) const noexcept {
  if (!found_) return;
  for (int k = first_bin; k < std::ssize(bins_); ++k) {
    gains[k] = std::min(gains[k], std::max(0.0F, 1 - beat_margin * bins_[k].hum / bins_[k].power));
  }
}

}  // namespace tsm::denoise
