#include "declick/gaps/gap_finder.h"

#include <algorithm>
#include <cmath>

#include "declick/levels.h"

namespace tsm::declick {
namespace {

// Fewer zeros in a row are chance, or else are repaired as a click.
constexpr int least_zeros = 3;

constexpr double cell_seconds = 0.00025;
// On each side of a gap, the audio that it is compared with.
constexpr int side_cells = 12;

// All of these are ratios of power.
// Sides that differ by more than 25 dB are the end of one sound and the start of another.
constexpr double most_imbalance = 300;
// The last or the first sample around zeros is at least this share of the sides. A fade has none such.
constexpr double least_step = 1e-3;
// And it is this far above the least that the format can hold, since quiet audio rounds to zero by itself.
constexpr double least_step_in_quanta = 6;
// Faint noise hits zero a few times running by chance. That ratio, once for each zero, must multiply to this.
constexpr double least_improbability = 1e14;

// No cell of a lull has more than this share of the power before it, and its mean has no more than the
// second.
constexpr double lull_cell_share = 0.1;
constexpr double lull_mean_share = 0.03;
// At both ends the level steps by this much, which it does not where a slow wave crosses zero.
constexpr double least_lull_edge = 20;
// A lull shorter than the sides must be deeper, by this power of its length, as a slow wave comes near to
// zero for a short while.
constexpr double short_lull_exponent = 3;
constexpr int least_lull_cells = 3;

// A lull is a part of a note's period if one as long lies nearby, with up to this many times its power.
constexpr double recurring_lull_ratio = 8;

// If more of the surroundings than this is as quiet, the silence is part of the waveform.
constexpr double most_quiet_around = 0.3;

}  // namespace

GapFinder::GapFinder(const Sizes& sizes)
    : sizes_(sizes),
      cell_(sizes.frames(cell_seconds)),
      side_(side_cells * cell_),
      audio_(sizes.block + 2 * side_),
      around_(sizes.longest_gap + 2 * (sizes.surroundings + side_)) {}

std::optional<Gap> GapFinder::find(Track input, Extent range, Extent stream) noexcept {
  stream_ = stream;
  if (sizes_.longest_gap < least_zeros || range.size() <= 0) return std::nullopt;
  const auto lull = find_lull(input, range);
  // A lull may be the outline of zeros that start a little later.
  const auto zeros = find_zeros(
      input, {range.begin, lull ? std::min(lull->end, lull->begin + 2 * sizes_.millisecond) : range.end});
  if (zeros) return Gap{*zeros, false};
  if (lull) return Gap{*lull, true};
  return std::nullopt;
}

std::int64_t GapFinder::next_silence(Track input, Extent range) const noexcept {
  const auto samples = input[range];
  const auto zeros = std::search_n(samples.begin(), samples.end(), std::max(least_zeros, cell_), 0.0F);
  return range.begin + (zeros - samples.begin());
}

std::optional<Extent> GapFinder::find_zeros(Track input, Extent range) noexcept {
  const float* samples = input[{range.begin - 1, range.end}].data() + 1;
  for (int i = 0; i < range.size(); ++i) {
    if (samples[i] != 0 || samples[i - 1] == 0) continue;
    const std::int64_t start = range.begin + i;
    const auto rest = input[{start, start + sizes_.longest_gap + 1}];
    const auto audio = std::ranges::find_if(rest, [](float sample) { return sample != 0; });
    const Extent zeros{start, start + (audio - rest.begin())};
    if (zeros.size() >= least_zeros && audio != rest.end() && zeros_cut_into_audio(input, zeros))
      return zeros;
  }
  return std::nullopt;
}

bool GapFinder::zeros_cut_into_audio(Track input, Extent zeros) noexcept {
  around_.load(input, zeros.widened(sizes_.surroundings));
  const auto [softer, louder] = std::minmax({power_of(around_[{zeros.begin - side_, zeros.begin}]),
                                             power_of(around_[{zeros.end, zeros.end + side_}])});
  const double step =
      std::pow(std::max(std::abs(*around_.at(zeros.begin - 1)), std::abs(*around_.at(zeros.end))), 2);
  if (louder > most_imbalance * softer || step < least_step * softer) return false;
  // The quantum is the least that the format can hold, or near it.
  double quantum = HUGE_VAL;
  for (const double sample : around_[around_.extent().within(stream_)]) {
    if (sample != 0) quantum = std::min(quantum, sample * sample);
  }
  const double quanta = step / quantum;
  return quanta >= least_step_in_quanta && zeros.size() * std::log(quanta) >= std::log(least_improbability) &&
         !quiet_is_usual(zeros, 2 * least_energy);
}

std::optional<Extent> GapFinder::find_lull(Track input, Extent range) noexcept {
  audio_.load(input, range.widened(side_));
  for (std::int64_t start = range.begin; start < range.end; start += cell_) {
    // The cell at `start` holds the edge.
    const double quiet_power = lull_cell_share * power_of(audio_[{start - side_, start}]);
    if (power_of(audio_[{start + cell_, start + 2 * cell_}]) >= quiet_power) continue;
    if (const auto lull = lull_from(input, start, quiet_power)) return lull;
  }
  return std::nullopt;
}

std::optional<Extent> GapFinder::lull_from(Track input, std::int64_t start, double quiet_power) noexcept {
  const std::int64_t latest_end = start + sizes_.longest_gap + cell_;
  Extent lull{start + cell_, start + cell_};
  const auto is_quiet = [&](std::int64_t from) {
    double energy = 0;
    for (const double sample : input[{from, from + cell_}]) energy += sample * sample;
    return energy < quiet_power * cell_;
  };
  while (lull.end <= latest_end && is_quiet(lull.end)) lull.end += cell_;
  if (lull.size() < least_lull_cells * cell_ || lull.end > latest_end) return std::nullopt;

  around_.load(input, lull.widened(sizes_.surroundings));
  const auto cell_at = [this](std::int64_t from) { return power_of(around_[{from, from + cell_}]); };
  const auto two_cells = [this](std::int64_t from) { return power_of(around_[{from, from + 2 * cell_}]); };
  const double edge = std::min(two_cells(lull.begin - 2 * cell_) / cell_at(lull.begin + cell_),
                               two_cells(lull.end) / cell_at(lull.end - 2 * cell_));
  const double inside = power_of(around_[lull.widened(-cell_)]);
  // By medians, or the quiet between two clicks would be a lull.
  const auto [softer, louder] =
      std::minmax({typical_power<side_cells>(around_[{lull.begin - side_, lull.begin}]),
                   typical_power<side_cells>(around_[{lull.end, lull.end + side_}])});
  const double shortness =
      std::pow(std::min(1.0, static_cast<double>(lull.size()) / side_), short_lull_exponent);
  if (inside > lull_mean_share * shortness * softer || louder > most_imbalance * softer ||
      edge < least_lull_edge || quiet_is_usual(lull, 2 * inside + least_step * softer) ||
      recurs(input, lull.widened(-cell_), inside)) {
    return std::nullopt;
  }
  return lull.widened(cell_);
}

bool GapFinder::recurs(Track input, Extent core, double power) const noexcept {
  const double most_energy = recurring_lull_ratio * power * core.size();
  const auto has_lull = [&](Extent range) {
    const auto samples = input[range];
    const auto square = [&](int i) { return static_cast<double>(samples[i]) * samples[i]; };
    double energy = 0;
    for (int i = 0; i < range.size(); ++i) {
      energy += square(i) - (i >= core.size() ? square(i - core.size()) : 0);
      if (i + 1 >= core.size() && energy < most_energy) return true;
    }
    return false;
  };
  return has_lull({core.begin - 2 * sizes_.surroundings, core.begin}) ||
         has_lull({core.end, core.end + sizes_.surroundings});
}

bool GapFinder::quiet_is_usual(Extent gap, double quiet_power) noexcept {
  const int cells = sizes_.surroundings / cell_;
  int quiet = 0;
  for (int i = 0; i < cells; ++i) {
    for (const std::int64_t from : {gap.begin - (i + 1) * cell_, gap.end + i * cell_}) {
      quiet += power_of(around_[{from, from + cell_}]) < quiet_power;
    }
  }
  return quiet > most_quiet_around * 2 * cells;
}

}  // namespace tsm::declick
