#include "stretch/methods/subband/band_splitter.h"

#include <cmath>
#include <numbers>

namespace tsm {
namespace {

// As a share of the sample rate; a narrower top band would hold next to nothing.
constexpr double highest_border = 0.46;

// The real response of a zero-phase low-pass, scaled for a round trip through the FFT.
AlignedVector<float> low_pass_response(const RealFft& fft, int half_length, double cutoff) {
  AlignedVector<float> taps(fft.size());
  taps[0] = static_cast<float>(2 * cutoff);
  for (int i = 1; i < half_length; ++i) {
    const double window = 0.5 + 0.5 * std::cos(std::numbers::pi * i / half_length);
    const double sinc = std::sin(2 * std::numbers::pi * cutoff * i) / (std::numbers::pi * i);
    taps[i] = taps[fft.size() - i] = static_cast<float>(window * sinc);
  }
  AlignedVector<Complex> spectrum(fft.bins());
  fft.forward(taps, spectrum);
  AlignedVector<float> response(fft.bins());
  for (int bin = 0; bin < fft.bins(); ++bin)
    response[bin] = spectrum[bin].real() / static_cast<float>(fft.size());
  return response;
}

}  // namespace

BandSplitter::BandSplitter(Format format, std::span<const double> borders_hertz, double filter_seconds,
                           int span)
    : half_filter_(fast_fft_size(filter_seconds / 2 * format.sample_rate)),
      fft_(3 * half_filter_),
      samples_(fft_.size()),
      spectrum_(fft_.bins()),
      filtered_(fft_.bins()) {
  AlignedVector<float> below(fft_.bins());
  const auto add_band = [&](double cutoff) {
    const AlignedVector<float> low_pass = low_pass_response(fft_, half_filter_, cutoff);
    AlignedVector<float>& response = responses_.emplace_back(low_pass);
    for (int bin = 0; bin < fft_.bins(); ++bin) response[bin] -= below[bin];
    below = low_pass;
    bands_.emplace_back(format.channels, span + half_filter_);
  };
  for (const double hertz : borders_hertz) {
    if (hertz < highest_border * format.sample_rate) add_band(hertz / format.sample_rate);
  }
  add_band(0.5);
}

void BandSplitter::reset() noexcept {
  for (SampleQueue& band : bands_) band.reset(0);
}

void BandSplitter::cover(const SampleQueue& input, std::int64_t begin, std::int64_t end) noexcept {
  for (SampleQueue& band : bands_) {
    if (begin < band.begin() || begin > band.end()) band.reset(begin);
    band.discard_before(begin);
  }
  while (bands_.front().end() < end) split_block(input);
}

void BandSplitter::split_block(const SampleQueue& input) noexcept {
  const std::int64_t position = bands_.front().end();
  for (SampleQueue& band : bands_) band.extend(half_filter_);
  for (int c = 0; c < input.channels(); ++c) {
    std::copy_n(input.at(c, position - half_filter_), fft_.size(), samples_.begin());
    fft_.forward(samples_, spectrum_);
    for (int band = 0; band < bands(); ++band) {
      const float* response = responses_[band].data();
      for (std::size_t bin = 0; bin < spectrum_.size(); ++bin)
        filtered_[bin] = response[bin] * spectrum_[bin];
      fft_.inverse(filtered_, samples_);
      std::copy_n(samples_.begin() + half_filter_, half_filter_, bands_[band].at(c, position));
    }
  }
}

}  // namespace tsm
