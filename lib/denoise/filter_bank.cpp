#include "denoise/filter_bank.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"
#include "core/window.h"
#include "denoise/spectral_kernels.h"

namespace tsm::denoise {
namespace {

// The two windows are powers of the Hann window that multiply to it. The larger share goes to the analysis,
// so that loud partials leak less into the valleys where the noise is measured.
constexpr float analysis_exponent = 0.75F;

}  // namespace

FilterBank::FilterBank(const Framing& framing, int frames_kept)
    : framing_(framing),
      frames_kept_(frames_kept),
      fft_(framing.size),
      analysis_window_(hann_window(framing.size)),
      synthesis_window_(analysis_window_),
      spectra_(frames_kept * framing.format.channels, framing.bins),
      power_(framing.bins),
      frame_(framing.size),
      weighted_(framing.bins) {
  for (float& value : analysis_window_) value = std::pow(value, analysis_exponent);
  const double energy = kernels::dot(analysis_window_.data(), analysis_window_.data(), framing.size);
  const double to_density = std::sqrt(2 / (energy * framing.format.sample_rate * framing.format.channels));
  const double round_trip = to_density * framing.size * Framing::hops_per_frame / 2;
  for (float& value : analysis_window_) value *= to_density;
  for (float& value : synthesis_window_) value = std::pow(value, 1 - analysis_exponent) / round_trip;
}

void FilterBank::reset() noexcept { spectra_.clear(); }

void FilterBank::analyse(const SampleQueue& input, std::int64_t position) noexcept {
  newest_ = (newest_ + 1) % frames_kept_;
  std::ranges::fill(power_, least_power);
  for (int c = 0; c < input.channels(); ++c) {
    kernels::multiply(input.at(c, position), analysis_window_.data(), frame_.data(), framing_.size);
    const auto bins = spectra_[row_of(0, c)];
    fft_.forward(frame_, bins);
    spectral::add_power(bins.data(), power_.data(), framing_.bins);
  }
}

void FilterBank::synthesise(int age, std::span<const float> weights, SampleQueue& sum,
                            std::int64_t position) noexcept {
  for (int c = 0; c < sum.channels(); ++c) {
    spectral::weigh(spectrum(age, c).data(), weights.data(), weighted_.data(), framing_.bins);
    fft_.inverse(weighted_, frame_);
    kernels::multiply_add(frame_.data(), synthesis_window_.data(), sum.at(c, position), framing_.size);
  }
}

}  // namespace tsm::denoise
