#include "pitch/envelope_engine.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/peaks/spectral_peaks.h"
#include "core/window.h"

namespace tsm {
namespace {

// What four squared Hann windows add up to.
constexpr float overlap_gain = 1.5F;
// Making up more than 26 dB would bring up what is left when the audio has moved out of the band.
constexpr float most_make_up = 20;

Stft hann_stft(int size) { return {hann_window(size), hann_window(size), Stft::Origin::centre}; }

}  // namespace

EnvelopeEngine::EnvelopeEngine(Format format, double window_seconds, const FactorCurve& factor)
    : factor_(factor),
      stft_(hann_stft(fast_fft_size(window_seconds * format.sample_rate))),
      hop_(stft_.size() / hops_per_window),
      envelope_(format, stft_.size()),
      power_(stft_.bins()),
      spectra_(format.channels, stft_.bins()),
      sum_(format.channels, stft_.size()) {}

Reach EnvelopeEngine::reach() const noexcept {
  const int span = stft_.size() / 2 + std::max(stft_.size() / 2, envelope_.reach());
  return {span, span - hop_, hop_};
}

// Output before a start in mid-stream was the input, so the windows that reach into it stay as they are.
void EnvelopeEngine::start(const Source& source, std::int64_t position) noexcept {
  envelope_.reset();
  forget();
  sum_.clear();
  for (std::int64_t start = position + hop_ - stft_.size(); start < position; start += hop_) {
    add_window(source.input, start, position == 0 ? factor_.at(0) : 1);
    step_on();
  }
}

int EnvelopeEngine::render(const Source& source, std::int64_t position, Rows<float>& output) noexcept {
  add_window(source.input, position, factor_.at(position + stft_.size() / 2));
  for (int c = 0; c < sum_.count(); ++c) std::copy_n(sum_[c].begin(), hop_, output[c].begin());
  step_on();
  return hop_;
}

void EnvelopeEngine::step_on() noexcept {
  for (int c = 0; c < sum_.count(); ++c) {
    const std::span<float> row = sum_[c];
    std::fill(std::shift_left(row.begin(), row.end(), hop_), row.end(), 0.0F);
  }
}

void EnvelopeEngine::add_window(const SampleQueue& input, std::int64_t start, double factor) noexcept {
  const int half = stft_.size() / 2;
  for (int c = 0; c < spectra_.count(); ++c) stft_.analyse(input.at(c, start), spectra_[c]);
  sum_power(spectra_, power_);
  const float before = std::reduce(power_.begin(), power_.end());
  envelope_.measure(input, start + half, power_);
  change(spectra_, power_, envelope_, static_cast<float>(factor));
  sum_power(spectra_, power_);
  const float after = std::reduce(power_.begin(), power_.end());

  const float make_up = after > 0 ? std::min(std::sqrt(before / after), most_make_up) : 1;
  const float gain = make_up / (overlap_gain * static_cast<float>(stft_.size()));
  for (int c = 0; c < spectra_.count(); ++c) stft_.synthesise(spectra_[c], gain, sum_[c].data());
}

}  // namespace tsm
