// Lets the training scripts run the denoiser's own analysis, so that the networks learn from exactly what
// they will be given. probe.py wraps these functions.
#include <algorithm>
#include <span>
#include <vector>

#include "core/denormals.h"
#include "denoise/network/band_features.h"

namespace {

using namespace tsm;
using namespace tsm::denoise;

SampleQueue queue_of(const Framing& framing, const float* samples, int frames) {
  const int lead = framing.size - framing.hop;
  SampleQueue queue(framing.format.channels, lead + frames);
  queue.reset(0);
  queue.append_silence(lead);
  queue.append({samples, static_cast<std::size_t>(frames) * framing.format.channels});
  return queue;
}

float* copy_picks(std::span<const float> values, std::span<const int> picks, float* out) {
  return std::ranges::transform(picks, out, [&](int bin) { return values[bin]; }).out;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

/// Gives the frames in a step, the numbers of bins, band features, bin features and floors, and then the bin
/// that ends each band. Returns the number of bands.
int denoise_layout(int rate, int low_latency, int* numbers) {
  const Framing framing({rate, 1}, low_latency != 0);
  const auto bands = network_bands(framing);
  for (const int number : {framing.hop * framing.hops_per_step, framing.bins, int{BandFeatures::count},
                           int{BinFeatures::count}, int{NoiseFloors::count}}) {
    *numbers++ = number;
  }
  for (const Band band : bands) *numbers++ = band.first + band.count;
  return static_cast<int>(bands.size());
}

/// The mean power of frames that lie `stride` hops apart.
void denoise_mean_power(int rate, int low_latency, int channels, const float* samples, int frames, int stride,
                        float* mean) {
  const Framing framing({rate, channels}, low_latency != 0);
  const SampleQueue input = queue_of(framing, samples, frames);
  FilterBank bank(framing);
  std::fill_n(mean, framing.bins, 0.0F);
  int count = 0;
  for (int start = framing.size; start + framing.size <= input.end(); start += stride * framing.hop) {
    bank.analyse(input, start);
    const float share = 1.0F / static_cast<float>(++count);
    for (int k = 0; k < framing.bins; ++k) mean[k] += share * (bank.power()[k] - mean[k]);
  }
}

/// For each step, writes the band features, and for the picked bins their features, the floors, the power of
/// `mixture` and of `clean`, and the real part of their cross-spectrum. Returns the number of steps.
int denoise_describe(int rate, int low_latency, int channels, const float* mixture, const float* clean,
                     int frames, const float* known_noise, int known_bins, const int* picked_bins,
                     int pick_count, float* features, float* picked) {
  const FlushDenormals flush;
  const Framing framing({rate, channels}, low_latency != 0);
  const SampleQueue mixture_input = queue_of(framing, mixture, frames);
  const SampleQueue clean_input = queue_of(framing, clean, frames);
  const std::span picks(picked_bins, pick_count);
  FilterBank bank(framing);
  FilterBank clean_bank(framing);
  BinFeatures bin_features(framing);
  BandFeatures bands(framing);
  int steps = 0;
  for (int start = 0; start + framing.size <= mixture_input.end(); start += framing.hop) {
    bank.analyse(mixture_input, start);
    if (!bin_features.add(bank, std::span(known_noise, known_bins))) continue;
    ++steps;
    bands.add(bank, bin_features, known_bins);
    features = std::ranges::copy(bands.values(), features).out;
    for (int kind = 0; kind < BinFeatures::count; ++kind)
      picked = copy_picks(bin_features[kind], picks, picked);
    for (int kind = 0; kind < NoiseFloors::count; ++kind) {
      picked = copy_picks(bin_features.floors()[kind], picks, picked);
    }
    clean_bank.analyse(clean_input, start - framing.lookahead * framing.hop);
    picked = copy_picks(bank.power(framing.lookahead), picks, picked);
    picked = copy_picks(clean_bank.power(), picks, picked);
    std::fill_n(picked, pick_count, 0.0F);
    for (int c = 0; c < channels; ++c) {
      const auto mixed = bank.spectrum(framing.lookahead, c);
      const auto wanted = clean_bank.spectrum(0, c);
      for (int i = 0; i < pick_count; ++i) {
        picked[i] += multiply(mixed[picks[i]], std::conj(wanted[picks[i]])).real();
      }
    }
    picked += pick_count;
  }
  return steps;
}

}  // extern "C"
#pragma GCC visibility pop
