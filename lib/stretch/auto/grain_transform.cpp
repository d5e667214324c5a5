#include "stretch/auto/grain_transform.h"

#include <algorithm>

#include "analysis/voice/voice_mask.h"
#include "core/kernels.h"
#include "core/window.h"

namespace tsm {
namespace {

// The rising half of one Hann window, and the falling half of another.
AlignedVector<float> grain_window(int behind, int ahead) {
  AlignedVector<float> window = hann_window(2 * behind);
  window.resize(behind + ahead);
  std::copy_n(hann_window(2 * ahead).begin() + ahead, ahead, window.begin() + behind);
  return window;
}

}  // namespace

GrainTransform::GrainTransform(int channels, GrainWindow window, int span)
    : fft_(window.size),
      ahead_(window.ahead),
      span_(span),
      window_(grain_window(behind(), ahead_)),
      inverse_window_(2 * span),
      samples_(size()),
      rotated_(bins()),
      rows_(2 * channels, std::max(bins(), VoiceMask::most_bins + 1)),
      silent_(channels) {
  for (int i = 0; i < 2 * span; ++i) {
    inverse_window_[i] = 1 / (window_[behind() - span + i] * static_cast<float>(size()));
  }
  for (int c = 0; c < channels; ++c) {
    spectra_.push_back(rows_[2 * c].data());
    spectra_before_.push_back(rows_[2 * c + 1].data());
  }
}

void GrainTransform::analyse(int channel, const float* centre) noexcept {
  std::swap(spectra_[channel], spectra_before_[channel]);
  const std::span<Complex> spectrum(spectra_[channel], bins());
  const float* first = centre - behind();
  silent_[channel] = static_cast<char>(std::all_of(first, first + size(), [](float x) { return x == 0; }));
  if (silent(channel)) {
    std::ranges::fill(spectrum, Complex());
    return;
  }
  kernels::multiply(first, window_.data(), samples_.data(), size());
  fft_.forward(samples_, spectrum);
}

void GrainTransform::synthesise(int channel, kernels::Split rotation, std::span<const float> gains, int hop,
                                float* sum) noexcept {
  if (silent(channel) || gains.empty()) return;
  const auto played = static_cast<int>(gains.size());
  kernels::rotate(spectra_[channel], rotation, gains.data(), rotated_.data(), played);
  std::fill(rotated_.begin() + played, rotated_.end(), Complex());
  fft_.inverse(rotated_, samples_);
  kernels::multiply_add(&samples_[behind() - hop], &inverse_window_[span_ - hop], sum, hop + span_);
}

}  // namespace tsm
