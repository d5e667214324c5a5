#include "core/stft.h"

#include <utility>

#include "core/kernels.h"

namespace tsm {

Stft::Stft(AlignedVector<float> analysis_window, AlignedVector<float> synthesis_window, Origin origin)
    : fft_(static_cast<int>(analysis_window.size())),
      before_origin_(origin == Origin::centre ? size() / 2 : 0),
      analysis_window_(std::move(analysis_window)),
      synthesis_window_(std::move(synthesis_window)),
      frame_(size()) {}

void Stft::analyse(const float* samples, std::span<Complex> spectrum) noexcept {
  const int rest = size() - before_origin_;
  kernels::multiply(samples, analysis_window_.data(), frame_.data() + rest, before_origin_);
  kernels::multiply(samples + before_origin_, &analysis_window_[before_origin_], frame_.data(), rest);
  fft_.forward(frame_, spectrum);
}

void Stft::synthesise(std::span<Complex> spectrum, float* sum) noexcept {
  fft_.inverse(spectrum, frame_);
  overlap_add(frame_, sum);
}

void Stft::synthesise(std::span<Complex> spectrum, float gain, float* sum) noexcept {
  const int rest = size() - before_origin_;
  float* const wrapped = frame_.data() + rest;
  fft_.inverse(spectrum, frame_);
  kernels::multiply(wrapped, synthesis_window_.data(), wrapped, before_origin_);
  kernels::multiply(frame_.data(), &synthesis_window_[before_origin_], frame_.data(), rest);
  kernels::add_scaled(wrapped, gain, sum, before_origin_);
  kernels::add_scaled(frame_.data(), gain, sum + before_origin_, rest);
}

void Stft::overlap_add(std::span<const float> frame, float* sum) const noexcept {
  const int rest = size() - before_origin_;
  kernels::multiply_add(frame.data() + rest, synthesis_window_.data(), sum, before_origin_);
  kernels::multiply_add(frame.data(), &synthesis_window_[before_origin_], sum + before_origin_, rest);
}

}  // namespace tsm
