#include "declick/clicks/spike_detector.h"

#include <algorithm>
#include <array>
#include <numbers>

#include "declick/levels.h"

namespace tsm::declick {
namespace {

// Errors are averaged in cells of a millisecond. The background is the median of this many on the louder
// side, so that neither other clicks nor the start of a note mislead it.
constexpr int background_cells = 7;
// Cells next to a spike, which it may fill itself.
constexpr int guard_cells = 1;
constexpr int margin_cells = background_cells + guard_cells;
// As a share of the model's error, for a click in digital silence.
constexpr double least_background = 1e-4;

// The equaliser of a record player rounds a click into a bump about this wide, with too little treble for the
// other tests.
constexpr double bump_seconds = 0.0003;

}  // namespace

SpikeDetector::SpikeDetector(const Sizes& sizes)
    : sizes_(sizes),
      errors_(sizes.block + 2 * margin_cells * sizes.millisecond),
      slopes_(sizes.block + 2 * sizes.millisecond),
      spike_powers_(sizes.block),
      open_(sizes.block),
      bump_(std::max(sizes.frames(bump_seconds), 2)),
      levels_(Sizes::block_milliseconds + 2 * margin_cells),
      cell_peaks_(Sizes::block_milliseconds) {
  const std::vector<double> ones(bump_.size(), 1);
  precise::taper(ones.data(), bump_.data(), static_cast<int>(bump_.size()));
}

int SpikeDetector::margin(const Sizes& sizes) noexcept {
  return margin_cells * sizes.millisecond + sizes.highest_short_order;
}

void SpikeDetector::begin(const Predictor& model, double bandwidth, Excerpt& audio, Extent block) noexcept {
  model_ = &model;
  audio_ = &audio;
  block_ = block;
  errors_.cover(block.widened(margin_cells * sizes_.millisecond));
  slopes_.cover(block.widened(sizes_.millisecond));
  spike_powers_.cover(block);
  std::ranges::fill(open_.cover(block), 1);

  const int width = static_cast<int>(bump_.size());
  double gain = least_energy;
  for (int lag = 0; lag < width; ++lag) {
    gain += (lag > 0 ? 2 : 1) * model.curvature()[lag] * precise::dot(bump_.data(), &bump_[lag], width - lag);
  }
  // The errors fill only that share of the band.
  bump_scale_ = bandwidth / gain;
  slope_scale_ = bandwidth / model.curvature()[0];
  update(errors_.extent());
}

void SpikeDetector::update(Extent changed) noexcept {
  update_spikes(changed);
  measure_levels(Extent{changed.begin, changed.end + model_->order()}.within(errors_.extent()));
}

void SpikeDetector::update_spikes(Extent changed) noexcept {
  const Extent erring = Extent{changed.begin, changed.end + model_->order()}.within(errors_.extent());
  model_->errors(audio_->at(erring.begin), errors_[erring]);
  // The slope is the output of the filter matched to a lone wrong sample (Vaseghi and Rayner, 1990).
  const Extent sloped = changed.widened(model_->order()).within(slopes_.extent());
  model_->slopes(audio_->at(sloped.begin), slopes_[sloped]);
  measure_spikes(sloped.widened(static_cast<int>(bump_.size())).within(block_));
}

void SpikeDetector::measure_spikes(Extent range) noexcept {
  const int width = static_cast<int>(bump_.size());
  double* powers = spike_powers_.at(range.begin);
  precise::correlate(bump_.data(), width, slopes_.at(range.begin - width / 2), powers, range.size());
  const double* errors = errors_.at(range.begin);
  const double* slopes = slopes_.at(range.begin);
  const double* open = open_.at(range.begin);
  const double slope_scale = slope_scale_;
  const double bump_scale = bump_scale_;
  for (int i = 0, count = range.size(); i < count; ++i) {
    const double sharp = std::max(errors[i] * errors[i], slopes[i] * slopes[i] * slope_scale);
    powers[i] = open[i] * std::max(sharp, powers[i] * powers[i] * bump_scale);
  }
  refresh_cells(range);
}

void SpikeDetector::refresh_cells(Extent range) noexcept {
  const int length = sizes_.millisecond;
  for (auto cell = (range.begin - block_.begin) / length; block_.begin + cell * length < range.end; ++cell) {
    cell_peaks_[cell] = precise::largest_magnitude(spike_powers_.at(block_.begin + cell * length), length);
  }
}

// From the mean magnitude, which the ticks of dense crackle raise far less than they do the mean square.
void SpikeDetector::measure_levels(Extent range) noexcept {
  const int length = sizes_.millisecond;
  const std::int64_t first = errors_.extent().begin;
  for (auto cell = (range.begin - first) / length; first + cell * length < range.end; ++cell) {
    const double magnitude = precise::magnitude_sum(errors_.at(first + cell * length), length) / length;
    levels_[cell] = std::numbers::pi / 2 * magnitude * magnitude;
  }
}

double SpikeDetector::background_of(int cell) const noexcept {
  const auto median_from = [this](int first) {
    std::array<double, background_cells> powers{};
    std::copy_n(&levels_[first], background_cells, powers.begin());
    std::ranges::nth_element(powers, powers.begin() + background_cells / 2);
    return powers[background_cells / 2];
  };
  return std::max({median_from(cell), median_from(cell + margin_cells + guard_cells + 1),
                   least_background * model_->variance()});
}

std::int64_t SpikeDetector::tallest_place() noexcept {
  return tallest_in(static_cast<int>(std::ranges::max_element(cell_peaks_) - cell_peaks_.begin()));
}

std::int64_t SpikeDetector::tallest_in(int cell) noexcept {
  const std::int64_t begin = block_.begin + cell * sizes_.millisecond;
  const auto powers = spike_powers_[{begin, begin + sizes_.millisecond}];
  return begin + (std::ranges::max_element(powers) - powers.begin());
}

std::optional<Spike> SpikeDetector::next(double least_spike) noexcept {
  // No background is lower, and most cells are passed over by this alone.
  Spike tallest{0, least_spike * least_spike * std::ranges::min(levels_), 0};
  for (int cell = 0; cell < Sizes::block_milliseconds; ++cell) {
    const double power = cell_peaks_[cell];
    if (power <= tallest.power) continue;
    const double background = background_of(cell);
    if (power < least_spike * least_spike * background) continue;
    tallest = {tallest_in(cell), power, background};
  }
  if (tallest.background == 0) return std::nullopt;
  pass_over({tallest.position, tallest.position + 1});
  return tallest;
}

void SpikeDetector::pass_over(Extent extent) noexcept {
  const Extent range = extent.within(block_);
  std::ranges::fill(open_[range], 0);
  std::ranges::fill(spike_powers_[range], 0);
  refresh_cells(range);
}

}  // namespace tsm::declick
