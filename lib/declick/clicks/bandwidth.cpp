#include "declick/clicks/bandwidth.h"

#include <algorithm>
#include <cmath>

#include "declick/levels.h"

namespace tsm::declick {
namespace {

constexpr double meter_seconds = 0.0053;
// The telephone's band is the narrowest.
constexpr double lowest_edge_hertz = 3000;

// As shares of the edge's frequency: the top of the band, and what lies clear of a filter's slope.
constexpr double top_from = 0.65;
constexpr double top_to = 0.9;
constexpr double clear_from = 1.2;
constexpr double clear_to = 1.6;

// A fall in dB from the one to the other that may be an edge, and one that is even if a trace of the click
// shows above it.
constexpr double least_fall = 22;
constexpr double certain_fall = 35;
// Such a trace is a rise by this much over the audio just before.
constexpr double click_trace = 5;
// Or a peak with this many times the mean power, which tapered noise seldom has.
constexpr double spike_crest = 30;
// What a transform of floats adds to each bin, for samples with an energy of 1.
constexpr float rounding_power = 1e-14F;

// The edge is where the level has fallen by this much.
constexpr double edge_fall = 14;

// The model is given noise from this share of the band up, this many times as strong as the top of the audio.
constexpr double masked_from = 0.95;
constexpr double masking_noise = 100;

}  // namespace

void fit_within(double bandwidth, std::span<const double> samples, int order, Predictor& model) noexcept {
  model.fit(samples, order, model_floor);
  if (bandwidth == 1) return;
  constexpr int probes = 6;
  double log_density = 0;
  for (int i = 0; i < probes; ++i) {
    log_density +=
        std::log(model.density_at(bandwidth * std::lerp(top_from, top_to, 1.0 * i / probes))) / probes;
  }
  model.add_noise_above(bandwidth * masked_from, masking_noise * std::exp(log_density));
}

int short_order_within(double bandwidth, const Sizes& sizes) noexcept {
  return std::min(static_cast<int>(sizes.short_order / bandwidth), sizes.highest_short_order);
}

BandwidthMeter::BandwidthMeter(const Sizes& sizes)
    : fft_(fast_fft_size(sizes.frames(meter_seconds))),
      lowest_bin_(static_cast<int>(lowest_edge_hertz * fft_.size() / sizes.format.sample_rate)),
      tapered_(fft_.size()),
      samples_(fft_.size()),
      spectrum_(fft_.bins()),
      summed_levels_db_(fft_.bins() + 1) {}

void BandwidthMeter::analyse(const double* middle) noexcept {
  const int size = fft_.size();
  precise::taper(middle - size / 2, tapered_.data(), size);
  const double energy = energy_of(tapered_);
  const double gain = 1 / std::sqrt(energy);
  std::ranges::transform(tapered_, samples_.begin(),
                         [=](double sample) { return static_cast<float>(sample * gain); });
  fft_.forward(samples_, spectrum_);
  energy_db_ = 10 * std::log10(energy);
  for (int bin = 0; bin < fft_.bins(); ++bin) {
    summed_levels_db_[bin + 1] =
        summed_levels_db_[bin] + decibels_per_log * std::log(std::norm(spectrum_[bin]) + rounding_power);
  }
}

double BandwidthMeter::measure(const double* spike) noexcept {
  analyse(spike);
  int edge = 0;
  double fall = least_fall;
  for (int bin = lowest_bin_; bin * (clear_from + 0.1) < fft_.bins(); ++bin) {
    const double here =
        mean_level_db(top_from * bin, top_to * bin) - mean_level_db(clear_from * bin, clear_to * bin);
    if (here > fall) fall = here, edge = bin;
  }
  if (edge == 0) return 1;
  // The edge itself is the last place before the clear part with a level near that of the top.
  const double near_top = mean_level_db(top_from * edge, top_to * edge) - std::min(fall / 2, edge_fall);
  int last = static_cast<int>(clear_from * edge);
  while (last > top_to * edge && mean_level_db(last - 1, last + 1) < near_top) --last;
  if (fall < certain_fall) {
    const double at_spike = mean_level_db(clear_from * edge, clear_to * edge);
    if (has_spike_above(static_cast<int>(clear_from * edge))) return 1;
    analyse(spike - fft_.size() * 3 / 4);
    if (at_spike > mean_level_db(clear_from * edge, clear_to * edge) + click_trace) return 1;
  }
  return 2.0 * last / fft_.size();
}

bool BandwidthMeter::has_spike_above(int bin) noexcept {
  std::fill_n(spectrum_.begin(), bin, Complex());
  fft_.inverse(spectrum_, samples_);
  std::ranges::copy(samples_, tapered_.begin());
  const double peak = precise::largest_magnitude(tapered_.data(), fft_.size());
  return peak * peak > spike_crest * power_of(tapered_);
}

double BandwidthMeter::mean_level_db(double from_bin, double to_bin) const noexcept {
  const int first = static_cast<int>(from_bin);
  const int end = std::min(static_cast<int>(to_bin) + 1, fft_.bins());
  return energy_db_ + (summed_levels_db_[end] - summed_levels_db_[first]) / (end - first);
}

}  // namespace tsm::declick
