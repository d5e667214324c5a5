#include "stretch/auto/grain_analyser.h"

#include <algorithm>

#include "analysis/voice/voice_mask.h"

namespace tsm {
namespace {

// As shares of the window. Two spectra that are closer show a frequency too coarsely, and two that are
// farther apart leave open how many cycles a partial made.
constexpr float least_measured_step = 0.01F;
constexpr float most_measured_step = 0.65F;

}  // namespace

GrainAnalyser::GrainAnalyser(Format format, GrainTransform& transform, int usual_step)
    : transform_(&transform),
      usual_step_(usual_step),
      bins_per_kilohertz_(1000.0F * transform.size() / format.sample_rate),
      magnitude_(magnitude_offset + std::max(transform.bins(), VoiceMask::most_bins + 1) +
                 kernels::burst_width),
      deviation_(std::max(transform.bins(), VoiceMask::most_bins + 1)),
      continuing_(transform.bins()),
      advance_(2, transform.bins()) {}

void GrainAnalyser::reset() noexcept {
  if (centre_) std::ranges::fill(deviation_, 0.0F);
  centre_.reset();
  channels_ = {};
}

void GrainAnalyser::analyse(const SampleQueue& input, ChannelSet channels, std::int64_t centre,
                            int bins) noexcept {
  step_ = static_cast<int>(std::clamp<std::int64_t>(centre - centre_.value_or(centre), 0, 1 << 24));
  const float share = share_of_window(step_);
  const bool comparable = share > least_measured_step && share < most_measured_step;
  measured_ = comparable ? step_ : usual_step_;
  for (const int c : channels) {
    if (!comparable || !channels_.contains(c)) transform_->analyse(c, input.at(c, centre - measured_));
    transform_->analyse(c, input.at(c, centre));
  }
  is_first_ = !centre_;
  centre_ = centre;
  channels_ = channels;
  bins_ = bins;
  sum_channels();
  kernels::measure_deviations(magnitudes().data(), advance(), share_of_window(measured_), deviation_.data(),
                              continuing_.data(), bins);
}

void GrainAnalyser::sum_channels() noexcept {
  const int bins = transform_->bins();
  float* magnitude = magnitude_.data() + magnitude_offset;
  std::fill_n(magnitude, bins, 0.0F);
  std::fill_n(advance().real, bins_, 0.0F);
  std::fill_n(advance().imag, bins_, 0.0F);
  for (const int c : channels_) {
    if (transform_->silent(c)) continue;
    const Complex* spectrum = transform_->spectra()[c];
    kernels::add_channel(spectrum, transform_->spectrum_before(c), magnitude, advance(), bins_);
    kernels::add_power(spectrum + bins_, magnitude + bins_, bins - bins_);
  }
  kernels::take_roots(magnitude, bins);
  for (int k = 1; k <= kernels::burst_width; ++k) {
    magnitude[-k] = magnitude[k];
    magnitude[bins - 1 + k] = magnitude[bins - 1 - k];
  }
}

}  // namespace tsm
