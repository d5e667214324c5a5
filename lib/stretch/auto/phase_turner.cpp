#include "stretch/auto/phase_turner.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"
#include "core/window.h"

namespace tsm {
namespace {

// As shares of the window. Two spectra that are closer show a frequency too coarsely, and two that are
// farther apart leave open how many turns a partial made.
constexpr double least_measured_step = 0.01;
constexpr double most_measured_step = 0.65;

}  // namespace

PhaseTurner::PhaseTurner(int channels, int fft_size, int longest_hop)
    : fft_(fft_size),
      longest_hop_(longest_hop),
      window_(hann_window(fft_size)),
      unwindow_(2 * longest_hop),
      samples_(fft_size),
      turned_spectrum_(fft_.bins()),
      spectra_(channels, fft_.bins()),
      last_spectra_(channels, fft_.bins()),
      sounding_(channels),
      magnitude_(magnitude_offset + fft_.bins() + kernels::burst_width),
      settled_(fft_.bins()),
      advance_(2, fft_.bins()),
      rotation_(2, fft_.bins()),
      ladder_(fft_.bins()) {
  for (int i = 0; i < 2 * longest_hop; ++i) {
    unwindow_[i] = 1 / (window_[fft_size / 2 - longest_hop + i] * static_cast<float>(fft_size));
  }
  turned_ = true;
  reset();
}

void PhaseTurner::reset() noexcept {
  centre_.reset();
  unturn();
}

void PhaseTurner::unturn() noexcept {
  if (!turned_) return;
  std::ranges::fill(rotation_[0], 1.0F);
  std::ranges::fill(rotation_[1], 0.0F);
  turned_ = false;
}

bool PhaseTurner::transform(const float* centre, std::span<Complex> spectrum) noexcept {
  const float* first = centre - fft_.size() / 2;
  if (std::all_of(first, first + fft_.size(), [](float sample) { return sample == 0; })) {
    std::ranges::fill(spectrum, Complex());
    return false;
  }
  kernels::multiply(first, window_.data(), samples_.data(), fft_.size());
  fft_.forward(samples_, spectrum);
  return true;
}

void PhaseTurner::analyse(const SampleQueue& input, std::int64_t centre) noexcept {
  std::swap(spectra_, last_spectra_);
  const auto step = static_cast<double>(centre - centre_.value_or(centre));
  const bool comparable = step > least_measured_step * fft_.size() && step < most_measured_step * fft_.size();
  measured_ = comparable ? static_cast<int>(step) : longest_hop_;
  novelty_ = centre_ ? static_cast<float>(std::clamp(step / fft_.size(), 0.0, 1.0)) : 1;
  if (!centre_) settled_known_ = false;
  centre_ = centre;

  const int bins = fft_.bins();
  float* magnitude = magnitude_.data() + magnitude_offset;
  std::fill_n(magnitude, bins, 0.0F);
  advance_.clear();
  for (int c = 0; c < input.channels(); ++c) {
    sounding_[c] = static_cast<char>(transform(input.at(c, centre), spectra_[c]));
    if (sounding_[c] == 0) continue;
    if (!comparable) transform(input.at(c, centre - measured_), last_spectra_[c]);
    kernels::add_channel(spectra_[c].data(), last_spectra_[c].data(), magnitude, advance(), bins);
  }
  kernels::take_roots(magnitude, bins);
  for (int k = 1; k <= kernels::burst_width; ++k) {
    magnitude[-k] = magnitude[k];
    magnitude[bins - 1 + k] = magnitude[bins - 1 - k];
  }
}

void PhaseTurner::turn(int gained, kernels::Pulls pulls) noexcept {
  const int bins = fft_.bins();
  const float* magnitude = magnitudes().data();
  if (!settled_known_) std::copy_n(magnitude, bins, settled_.data());
  settled_known_ = true;
  if (gained != 0) {
    kernels::continue_rotations(magnitude, advance(), {fft_.size(), measured_, gained}, rotation(), bins);
  }
  Ladder::Nodes& nodes = ladder_.nodes();
  const kernels::Split wish{nodes.real.data(), nodes.imag.data()};
  kernels::weigh_rotations(magnitude, advance(), rotation(), pulls, settled_.data(), nodes.weight.data(),
                           nodes.link.data(), wish, bins);
  ladder_.solve();
  kernels::normalise(wish, rotation(), bins);
  turned_ = true;
}

void PhaseTurner::synthesise(int channel, int before, float* grain) noexcept {
  const int count = before + longest_hop_;
  if (sounding_[channel] == 0) {
    std::fill_n(grain, count, 0.0F);
    return;
  }
  kernels::rotate(spectra_[channel].data(), rotation(), turned_spectrum_.data(), fft_.bins());
  fft_.inverse(turned_spectrum_, samples_);
  kernels::multiply(&samples_[fft_.size() / 2 - before], &unwindow_[longest_hop_ - before], grain, count);
}

}  // namespace tsm
