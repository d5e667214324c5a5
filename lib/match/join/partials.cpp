#include "match/join/partials.h"

#include <algorithm>
#include <cmath>

#include "analysis/parabola.h"
#include "core/fft.h"
#include "core/kernels.h"
#include "core/window.h"
#include "match/features/fingerprint.h"

namespace tsm::match {
namespace {

// Spectra of 144 ms every 64 ms, from 100 Hz to 3.4 kHz.
constexpr int partial_size = 1152;
constexpr int prints_per_hop = 2;
constexpr double partial_hop_seconds = prints_per_hop * print_seconds;
constexpr int first_partial_bin = 14;
constexpr int end_partial_bin = 490;
// A peak is this many times the mean of the bins within `peak_context_bins`. It is held if it is there for
// `held_hops` on each side, and moves by less than `held_bins`: 3 Hz, which is steadier than speech is.
constexpr float held_bins = 0.4F;
constexpr float peak_prominence = 1.7F;
constexpr int peak_context_bins = 5;
constexpr int held_hops = 2;
// Partials count from this many dB below the track's loud level, and this many times above its hum.
constexpr float softest_partial_decibels = -46;
constexpr float above_hum = 3;
// A partial is missing if the other track has no peak there, and less than this share of its magnitude.
constexpr float missing_share = 0.45F;

struct PeakSpectrum {
  std::array<float, end_partial_bin + peak_context_bins + 1> magnitudes{};
  std::array<bool, end_partial_bin + 1> peaks{};

  /// Where the peak next to a bin has its top, in bins from there.
  [[nodiscard]] float top_near(int k) const {
    return parabola_summit(std::sqrt(magnitudes[k - 1]), std::sqrt(magnitudes[k]),
                           std::sqrt(magnitudes[k + 1]))
        .offset;
  }
};

bool is_held(std::span<const PeakSpectrum> spectra, int k) {
  if (!std::ranges::all_of(spectra, [=](const PeakSpectrum& each) { return each.peaks[k]; })) return false;
  float lowest = 1;
  float highest = -1;
  for (const PeakSpectrum& spectrum : spectra) {
    lowest = std::min(lowest, spectrum.top_near(k));
    highest = std::max(highest, spectrum.top_near(k));
  }
  return highest - lowest < held_bins;
}

class PeakReader {
 public:
  PeakSpectrum read(const CompactAudio& audio, double seconds, double step) {
    audio.read(std::round(seconds * CompactAudio::rate) / CompactAudio::rate, step, frame_);
    kernels::multiply(frame_.data(), window_.data(), frame_.data(), partial_size);
    fft_.forward(frame_, bins_);
    PeakSpectrum spectrum;
    auto& magnitudes = spectrum.magnitudes;
    for (std::size_t k = 0; k < magnitudes.size(); ++k)
      magnitudes[k] = std::sqrt(bins_[k].real() * bins_[k].real() + bins_[k].imag() * bins_[k].imag());
    for (int k = first_partial_bin - 1; k <= end_partial_bin; ++k) {
      float sum = 0;
      for (int i = -peak_context_bins; i <= peak_context_bins; ++i) sum += magnitudes[k + i];
      spectrum.peaks[k] = magnitudes[k] * (2 * peak_context_bins + 1) > peak_prominence * sum;
    }
    return spectrum;
  }

 private:
  RealFft fft_{partial_size};
  AlignedVector<float> window_ = hann_window(partial_size);
  AlignedVector<float> frame_ = AlignedVector<float>(partial_size);
  AlignedVector<Complex> bins_ = AlignedVector<Complex>(fft_.bins());
};

}  // namespace

// A held partial of one track, and what the other has there.
struct PartialCheck::Partial {
  int hop;
  int band;
  bool of_dub;
  bool other_has_peak;
  /// The dub's magnitude over the film's.
  float ratio;
};

PartialCheck::Side PartialCheck::side_of(Track track, double step) {
  constexpr int samples = 64;
  PeakReader reader;
  std::vector<PeakSpectrum> spectra;
  spectra.reserve(samples);
  for (int i = 0; i < samples; ++i)
    spectra.push_back(reader.read(track.audio, (i + 0.5) * track.audio.seconds() / samples, step));
  // The magnitude of a sine in a Hann window is a quarter of its amplitude for each sample.
  const float softest = std::sqrt(2 * track.levels.power_of(softest_partial_decibels)) * partial_size / 4;
  Side side{track.audio, step, {}};
  for (int k = 0; k < end_partial_bin; ++k) {
    std::array<float, samples> values{};
    std::ranges::transform(spectra, values.begin(),
                           [=](const PeakSpectrum& each) { return each.magnitudes[k]; });
    std::ranges::nth_element(values, values.begin() + samples / 4);
    side.least.push_back(std::max(above_hum * values[samples / 4], softest));
  }
  return side;
}

PartialCheck::PartialCheck(Track dub, Track film, double pitch, std::span<const Excerpt> matching)
    : sides_{side_of(dub, 1 / pitch), side_of(film, 1)} {
  constexpr int hops_per_excerpt = 12;
  constexpr std::size_t fewest_ratios = 20;
  std::vector<Partial> partials;
  for (const auto& [alignment, time] : matching)
    std::ranges::copy(partials_along(*alignment, time, hops_per_excerpt), std::back_inserter(partials));

  std::array<std::vector<double>, bands> ratios;
  std::vector<double> all_ratios;
  for (const Partial& partial : partials) {
    if (!partial.other_has_peak) continue;
    ratios[partial.band].push_back(partial.ratio);
    all_ratios.push_back(partial.ratio);
  }
  const double overall = all_ratios.size() < fewest_ratios
                             ? std::sqrt(dub.levels.power_of(0) / film.levels.power_of(0))
                             : median_of(all_ratios);
  for (int band = 0; band < bands; ++band) {
    gains_[band] =
        static_cast<float>(ratios[band].size() < fewest_ratios ? overall : median_of(ratios[band]));
    const auto missing = std::ranges::count_if(
        partials, [&](const Partial& partial) { return partial.band == band && is_missing(partial); });
    usable_[band] = static_cast<std::size_t>(missing) < ratios[band].size() / 2 + fewest_ratios;
  }
}

std::vector<PartialCheck::Partial> PartialCheck::partials_along(const Alignment& alignment, double film_from,
                                                                int hops) const {
  constexpr int kept = 2 * held_hops + 1;
  PeakReader reader;
  std::array<std::vector<PeakSpectrum>, 2> recent{std::vector<PeakSpectrum>(kept),
                                                  std::vector<PeakSpectrum>(kept)};
  std::vector<Partial> partials;
  for (int next = 0; next < hops + 2 * held_hops; ++next) {
    const double film = film_from + (next - held_hops) * partial_hop_seconds;
    recent[0][next % kept] = reader.read(sides_[0].audio, alignment.dub_at(film), sides_[0].step);
    recent[1][next % kept] = reader.read(sides_[1].audio, film, sides_[1].step);
    if (next < 2 * held_hops) continue;
    for (std::size_t side = 0; side < sides_.size(); ++side) {
      const auto& own = recent[side][(next - held_hops) % kept].magnitudes;
      const PeakSpectrum& other = recent[1 - side][(next - held_hops) % kept];
      for (int k = first_partial_bin; k < end_partial_bin; ++k) {
        if (own[k] <= sides_[side].least[k] || own[k] < own[k - 1] || own[k] <= own[k + 1] ||
            !is_held(recent[side], k))
          continue;
        const float theirs =
            std::max({other.magnitudes[k - 1], other.magnitudes[k], other.magnitudes[k + 1], 1e-12F});
        const int octave = std::ilogb(static_cast<float>(k) / first_partial_bin);
        partials.push_back({next - 2 * held_hops, octave, side == 0, other.peaks[k],
                            side == 0 ? own[k] / theirs : theirs / own[k]});
      }
    }
  }
  return partials;
}

bool PartialCheck::is_missing(const Partial& partial) const {
  const float excess = partial.ratio / gains_[partial.band];
  const float share = partial.of_dub ? 1 / excess : excess;
  // The other track's noise has peaks too, but far softer ones.
  return share < (partial.other_has_peak ? missing_share * missing_share * missing_share : missing_share);
}

PartialCheck::Mismatch PartialCheck::mismatch_along(const Alignment& alignment, double film_from,
                                                    int count) const {
  // This many more missing than found are as clear as it gets.
  constexpr float ample = 2;
  const int hops = (count + prints_per_hop - 1) / prints_per_hop;
  Mismatch result{std::vector<float>(count), std::vector<float>(count)};
  for (const Partial& partial : partials_along(alignment, film_from + print_seconds / 2, hops)) {
    if (!usable_[partial.band]) continue;
    const bool missing = is_missing(partial);
    const bool found = partial.other_has_peak && !missing;
    for (int i = partial.hop * prints_per_hop; i < std::min((partial.hop + 1) * prints_per_hop, count); ++i) {
      result.missing[i] += found ? -1.0F : missing ? 1.0F : 0.0F;
      result.unseen[i] += found ? -1.0F : 1.0F;
    }
  }
  for (std::vector<float>* values : {&result.missing, &result.unseen}) {
    for (float& value : *values) value = std::clamp(value / ample, 0.0F, 1.0F);
  }
  return result;
}

}  // namespace tsm::match
