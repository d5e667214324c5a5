#include "analysis/noise_event_finder.h"

#include <algorithm>
#include <numeric>

#include "core/kernels.h"
#include "core/window.h"

namespace tsm {
namespace {

// About as long as the events, which are then at their clearest.
constexpr double event_window_seconds = 0.021;
constexpr int event_hops_per_window = 3;
// Bands are about 190 Hz wide, and overlap by half.
constexpr int event_band_bins = 4;
constexpr int event_band_step = 2;

// Gaussian noise passes this ratio to its average in one of the bands about once a minute. The margin, which
// is divided by the number of spectra, allows for the error of a young average.
constexpr float event_power_ratio = 8.5F;
constexpr float young_average_margin = 100;
constexpr float spectra_to_judge = 12;
constexpr float spectra_remembered = 150;
constexpr float inaudible_band_power = 1e-10F;

}  // namespace

NoiseEventFinder::Scratch::Scratch(Format format)
    : fft(fast_fft_size(event_window_seconds * format.sample_rate)),
      window(hann_window(fft.size())),
      samples(fft.size()),
      spectrum(fft.bins()),
      power(fft.bins()) {}

NoiseEventFinder::NoiseEventFinder(Scratch& scratch)
    : scratch_(&scratch), average_((scratch.fft.bins() - event_band_bins) / event_band_step) {}

void NoiseEventFinder::start(std::int64_t position) noexcept {
  position_ = position;
  spectra_ = 0;
}

bool NoiseEventFinder::scan(const SampleQueue& input, ChannelSet channels, std::int64_t horizon) noexcept {
  const int size = scratch_->fft.size();
  position_ = std::max(position_, input.begin());
  bool found = false;
  for (; position_ + size <= horizon; position_ += size / event_hops_per_window) {
    measure(input, channels);
    found = stands_out() || found;
  }
  return found;
}

void NoiseEventFinder::measure(const SampleQueue& input, ChannelSet channels) noexcept {
  Scratch& scratch = *scratch_;
  std::ranges::fill(scratch.power, 0.0F);
  for (const int c : channels) {
    kernels::multiply(input.at(c, position_), scratch.window.data(), scratch.samples.data(),
                      scratch.fft.size());
    scratch.fft.forward(scratch.samples, scratch.spectrum);
    for (std::size_t k = 0; k < scratch.power.size(); ++k) {
      const Complex bin = scratch.spectrum[k];
      scratch.power[k] += bin.real() * bin.real() + bin.imag() * bin.imag();
    }
  }
}

bool NoiseEventFinder::stands_out() noexcept {
  const bool can_judge = spectra_ >= spectra_to_judge;
  spectra_ = std::min(spectra_ + 1, spectra_remembered);
  const float limit = event_power_ratio + young_average_margin / spectra_;
  const float weight = 1 / spectra_;
  bool found = false;
  for (std::size_t band = 0; band < average_.size(); ++band) {
    // The first bin holds a constant offset.
    const float* first = &scratch_->power[1 + band * event_band_step];
    const float power = std::accumulate(first, first + event_band_bins, 0.0F);
    const float most = limit * average_[band] + inaudible_band_power;
    const bool is_event = can_judge && power > most;
    found = found || is_event;
    // An event must not raise the average so far that it hides the next.
    average_[band] += weight * ((is_event ? most / 2 : power) - average_[band]);
  }
  return found;
}

}  // namespace tsm
