#include "denoise/filter_bank.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/kernels.h"
#include "core/window.h"
#include "denoise/spectral_kernels.h"

namespace tsm::denoise {
namespace {

// The two windows multiply to a Hann window. The larger share goes to the analysis, so that loud partials
// leak less into the valleys where the noise is measured.
constexpr float analysis_exponent = 0.75F;
// With low latency only two frames overlap, and the synthesis needs more of the taper to hide its edge.
constexpr float low_latency_fall_exponent = 0.5F;

// A hop has digital silence in it if one of this many parts is all zeros.
constexpr int parts_per_hop = 4;

// With low latency the windows are asymmetric (Mauler and Martin, 2007). The analysis reaches as far back as
// ever, for the same resolution, but peaks one hop before its end. The synthesis covers only the last two
// hops.
Stft density_stft(const Framing& framing) {
  const int fall = framing.synthesis_size / 2;
  const int rise = framing.size - fall;
  const AlignedVector<float> product = hann_window(framing.synthesis_size);
  AlignedVector<float> analysis = hann_window(2 * rise);
  analysis.resize(framing.size);
  for (int i = 0; i < rise; ++i) analysis[i] = std::pow(analysis[i], analysis_exponent);
  const float fall_exponent = framing.low_latency ? low_latency_fall_exponent : analysis_exponent;
  for (int i = 0; i < fall; ++i) analysis[rise + i] = std::pow(product[fall + i], fall_exponent);

  const double energy = kernels::dot(analysis.data(), analysis.data(), framing.size);
  const double to_density = std::sqrt(2 / (energy * framing.format.sample_rate * framing.format.channels));
  for (float& value : analysis) value *= to_density;
  const double round_trip = static_cast<double>(framing.size) * fall / framing.hop;
  AlignedVector<float> synthesis(framing.size);
  for (int i = 0, at = rise - fall; i < framing.synthesis_size; ++i, ++at) {
    if (product[i] > 0) synthesis[at] = product[i] / (analysis[at] * round_trip);
  }
  return {std::move(analysis), std::move(synthesis), Stft::Origin::start};
}

}  // namespace

FilterBank::FilterBank(const Framing& framing)
    : framing_(framing),
      stft_(density_stft(framing)),
      spectra_(frames_kept * framing.format.channels, framing.bins),
      powers_(frames_kept, framing.bins),
      weighted_(framing.bins) {
  reset();
}

void FilterBank::reset() noexcept {
  whole_hops_ = silent_frames_ = 0;
  spectra_.clear();
  for (int age = 0; age < frames_kept; ++age) std::ranges::fill(powers_[age], least_power);
}

void FilterBank::analyse(const SampleQueue& input, std::int64_t position) noexcept {
  newest_ = slot(-1);
  const bool broken = has_silence(input, position + framing_.size - framing_.hop);
  whole_hops_ = broken ? 0 : std::min(whole_hops_ + 1, Framing::hops_per_frame + frames_kept);
  std::ranges::fill(powers_[newest_], least_power);
  for (int c = 0; c < input.channels(); ++c) {
    const auto bins = spectra_[newest_ * input.channels() + c];
    stft_.analyse(input.at(c, position), bins);
    spectral::add_power(bins.data(), powers_[newest_].data(), framing_.bins);
  }
  const bool silent = broken && std::ranges::all_of(power(), [](float bin) { return bin <= least_power; });
  silent_frames_ = silent ? std::min(silent_frames_ + 1, frames_kept) : 0;
}

void FilterBank::synthesise(int age, std::span<const float> weights, SampleQueue& sum,
                            std::int64_t position) noexcept {
  for (int c = 0; c < sum.channels(); ++c) {
    spectral::weigh(spectrum(age, c).data(), weights.data(), weighted_.data(), framing_.bins);
    stft_.synthesise(weighted_, sum.at(c, position));
  }
}

bool FilterBank::has_silence(const SampleQueue& input, std::int64_t hop_start) const noexcept {
  const int length = framing_.hop / parts_per_hop;
  for (int part = 0; part < parts_per_hop; ++part) {
    bool silent = true;
    for (int c = 0; silent && c < input.channels(); ++c) {
      const float* samples = input.at(c, hop_start + part * length);
      silent = std::all_of(samples, samples + length, [](float sample) { return sample == 0; });
    }
    if (silent) return true;
  }
  return false;
}

}  // namespace tsm::denoise
