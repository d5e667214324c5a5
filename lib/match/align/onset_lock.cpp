#include "match/align/onset_lock.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/parabola.h"
#include "core/fft.h"
#include "core/kernels.h"
#include "core/window.h"

namespace tsm::match {
namespace {

// Spectra of 16 ms every 4 ms, in bands of 250 Hz.
constexpr int onset_size = 128;
constexpr double onset_hop_seconds = 0.004;
constexpr int onset_bands = 14;
constexpr int bins_per_onset_band = 4;
constexpr int onset_rise_hops = 2;
// Each point stands for the second around it, and this many are enough for a piece of any length.
constexpr int onset_hops = 256;
constexpr std::size_t most_onset_points = 60;

constexpr int onset_reach_hops = 16;
constexpr int widest_shift_hops = 8;
// A stretcher scatters the onsets, so the middle of their heap counts and not its highest peak.
constexpr std::array<float, 5> onset_smoothing{1, 2, 3, 2, 1};
// Of the peak over the mean at all lags, in standard deviations of chance.
constexpr float least_onset_score = 4;

class OnsetReader {
 public:
  /// How much each band rises in each hop, less the mean of that, at unit power.
  std::vector<float> read(const CompactAudio& audio, double step, int hops, const auto& time_of_hop) {
    std::vector<float> rises(static_cast<std::size_t>(hops + onset_rise_hops) * onset_bands);
    for (int hop = 0; hop < hops + onset_rise_hops; ++hop) {
      const double time = std::round(time_of_hop(hop) * CompactAudio::rate) / CompactAudio::rate;
      read_levels(audio, time, step, &rises[hop * onset_bands]);
    }
    const int count = hops * onset_bands;
    float sum = 0;
    for (int i = 0; i < count; ++i) {
      const float later = rises[i + onset_rise_hops * onset_bands];
      sum += rises[i] = std::max(later - rises[i], 0.0F) / (later + rises[i] + 1e-9F);
    }
    rises.resize(count);
    for (float& rise : rises) rise -= sum / static_cast<float>(count);
    const float power = kernels::dot(rises.data(), rises.data(), count) / static_cast<float>(count);
    for (float& rise : rises) rise /= std::sqrt(power) + 1e-9F;
    return rises;
  }

 private:
  void read_levels(const CompactAudio& audio, double seconds, double step, float* levels) {
    audio.read(seconds, step, frame_);
    kernels::multiply(frame_.data(), window_.data(), frame_.data(), onset_size);
    fft_.forward(frame_, spectrum_);
    for (int band = 0; band < onset_bands; ++band) {
      float power = 0;
      for (int k = 0; k < bins_per_onset_band; ++k) {
        const Complex bin = spectrum_[2 + band * bins_per_onset_band + k];
        power += bin.real() * bin.real() + bin.imag() * bin.imag();
      }
      levels[band] = std::sqrt(power);
    }
  }

  RealFft fft_{onset_size};
  AlignedVector<float> window_ = hann_window(onset_size);
  AlignedVector<float> frame_ = AlignedVector<float>(onset_size);
  AlignedVector<Complex> spectrum_ = AlignedVector<Complex>(fft_.bins());
};

using OnsetCorrelation = std::array<float, 2 * onset_reach_hops + 1>;

// In hops, or 0 if no peak stands out.
double onset_peak(const OnsetCorrelation& sums, std::size_t points) {
  OnsetCorrelation smooth{};
  constexpr int side = onset_smoothing.size() / 2;
  float mean = 0;
  for (int lag = side; lag + side < std::ssize(sums); ++lag) {
    for (int i = -side; i <= side; ++i) smooth[lag] += onset_smoothing[side + i] * sums[lag + i];
    mean += smooth[lag] / static_cast<float>(sums.size() - 2 * side);
  }
  const float* centre = &smooth[onset_reach_hops];
  const float* top = std::max_element(centre - widest_shift_hops, centre + widest_shift_hops + 1);
  const float chance = std::sqrt(static_cast<float>(points * onset_hops * onset_bands) *
                                 kernels::dot(onset_smoothing.data(), onset_smoothing.data(), 2 * side + 1));
  if (std::abs(top - centre) == widest_shift_hops || *top - mean < least_onset_score * chance) return 0;
  return static_cast<double>(top - centre) + parabola_summit(top[-1], top[0], top[1]).offset;
}

}  // namespace

void shift_to_onsets(const CompactAudio& dub, const CompactAudio& film, double pitch, Alignment& alignment) {
  OnsetReader reader;
  OnsetCorrelation sums{};
  const std::size_t count = std::min(alignment.points.size(), most_onset_points);
  for (std::size_t i = 0; i < count; ++i) {
    const double start =
        alignment.points[i * alignment.points.size() / count].film - onset_hop_seconds * onset_hops / 2;
    const std::vector<float> own = reader.read(dub, 1 / pitch, onset_hops, [&](int hop) {
      return alignment.dub_at(start + hop * onset_hop_seconds);
    });
    const std::vector<float> other = reader.read(film, 1, onset_hops + 2 * onset_reach_hops, [&](int hop) {
      return start + (hop - onset_reach_hops) * onset_hop_seconds;
    });
    for (std::size_t lag = 0; lag < sums.size(); ++lag) {
      sums[lag] += kernels::dot(own.data(), &other[lag * onset_bands], onset_hops * onset_bands);
    }
  }
  const double shift = onset_peak(sums, count) * onset_hop_seconds;
  for (Point& knot : alignment.knots) knot.film += shift;
}

}  // namespace tsm::match
