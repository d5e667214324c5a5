#include "pitch/envelope_engine.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/peaks/spectral_peaks.h"
#include "core/kernels.h"
#include "core/window.h"

namespace tsm {
namespace {

// What four squared Hann windows add up to.
constexpr float overlap_gain = 1.5F;
// Making up more than 26 dB would bring up what is left when the sound has moved out of the band.
constexpr float most_make_up = 20;

}  // namespace

EnvelopeEngine::EnvelopeEngine(Format format, double window_seconds, const FactorCurve& factor)
    : factor_(factor),
      fft_(fast_fft_size(window_seconds * format.sample_rate)),
      hop_(fft_.size() / hops_per_window),
      envelope_(format, fft_.size()),
      window_(hann_window(fft_.size())),
      frame_(fft_.size()),
      power_(fft_.bins()),
      spectra_(format.channels, fft_.bins()),
      sum_(format.channels, fft_.size()) {}

Reach EnvelopeEngine::reach() const noexcept {
  const int span = fft_.size() / 2 + std::max(fft_.size() / 2, envelope_.reach());
  return {span, span - hop_, hop_};
}

// Output before a start in mid-stream was the input, so the windows that reach into it stay as they are.
void EnvelopeEngine::start(const Source& source, std::int64_t position) noexcept {
  envelope_.reset();
  forget();
  sum_.clear();
  for (std::int64_t start = position + hop_ - fft_.size(); start < position; start += hop_) {
    add_window(source.input, start, position == 0 ? factor_.at(0) : 1);
    step_on();
  }
}

int EnvelopeEngine::render(const Source& source, std::int64_t position, Rows<float>& output) noexcept {
  add_window(source.input, position, factor_.at(position + fft_.size() / 2));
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
  const int half = fft_.size() / 2;
  for (int c = 0; c < spectra_.count(); ++c) {
    kernels::multiply(input.at(c, start + half), &window_[half], frame_.data(), half);
    kernels::multiply(input.at(c, start), window_.data(), &frame_[half], half);
    fft_.forward(frame_, spectra_[c]);
  }
  sum_power(spectra_, power_);
  const float before = std::reduce(power_.begin(), power_.end());
  envelope_.measure(input, start + half, power_);
  change(spectra_, power_, envelope_, static_cast<float>(factor));
  sum_power(spectra_, power_);
  const float after = std::reduce(power_.begin(), power_.end());

  const float make_up = after > 0 ? std::min(std::sqrt(before / after), most_make_up) : 1;
  const float gain = make_up / (overlap_gain * static_cast<float>(fft_.size()));
  for (int c = 0; c < spectra_.count(); ++c) {
    fft_.inverse(spectra_[c], frame_);
    kernels::multiply(frame_.data(), &window_[half], frame_.data(), half);
    kernels::multiply(&frame_[half], window_.data(), &frame_[half], half);
    kernels::add_scaled(&frame_[half], gain, sum_[c].data(), half);
    kernels::add_scaled(frame_.data(), gain, &sum_[c][half], half);
  }
}

}  // namespace tsm
