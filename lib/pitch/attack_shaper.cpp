#include "pitch/attack_shaper.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/format.h"
#include "core/kernels.h"
#include "core/resample/resampler.h"
#include "core/window.h"

namespace tsm {
namespace {

constexpr double cell_seconds = 0.0005;
// Below this the notes that sound on through an attack would be modulated.
constexpr double treble_hertz = 1500;
constexpr double high_pass_radius_seconds = 0.0013;
// 12 dB down and 8 dB up cover an octave's shift until the attack has all but died away.
constexpr float least_attack_gain = 0.25F;
constexpr float most_attack_gain = 2.5F;
// At most 3 dB are made up for treble that is shifted out of the band.
constexpr float least_share_kept = 0.5F;
// A gain on audio that leaves the band altogether would only spill some of it back in.
constexpr float hopeless_share_kept = 0.02F;
// The gain goes back to 1 over the last 5 ms.
constexpr int cells_of_release = 10;
// Audio that has not lost 9 dB by then is a note, which a changing gain would only roughen.
constexpr float least_decay = 8;
constexpr float least_cell_power = 1e-20F;

AlignedVector<float> high_pass_for(Format format) {
  const int radius = frames_in(high_pass_radius_seconds, format);
  const double cutoff = 2 * treble_hertz / format.sample_rate;
  AlignedVector<float> taps = hann_window(2 * radius);
  for (int i = 0; i < 2 * radius; ++i) {
    const double angle = std::numbers::pi * (i - radius);
    taps[i] *= static_cast<float>(i == radius ? 1 - cutoff : -std::sin(angle * cutoff) / angle);
  }
  return taps;
}

// Where the power first passes a share of its peak, counted from the middle of the first cell.
float onset_in(std::span<const float> power) {
  constexpr float share_of_peak = 0.25F;
  const float threshold = share_of_peak * std::ranges::max(power);
  const auto first = std::ranges::find_if(power, [=](float cell) { return cell >= threshold; });
  return static_cast<float>(first - power.begin()) - 0.5F;
}

float between_cells(std::span<const float> curve, float place) {
  place = std::clamp(place, 0.0F, static_cast<float>(curve.size() - 1));
  const std::size_t below = std::min(static_cast<std::size_t>(place), curve.size() - 2);
  return curve[below] + (curve[below + 1] - curve[below]) * (place - static_cast<float>(below));
}

}  // namespace

AttackShaper::AttackShaper(Format format)
    : cell_(frames_in(cell_seconds, format)),
      high_pass_(high_pass_for(format)),
      treble_(format.channels, length()),
      fft_(fast_fft_size(length() / 2.0)),
      spectrum_(fft_.bins()) {}

AttackShaper::Curve AttackShaper::cell_powers() const noexcept {
  Curve power{};
  for (int c = 0; c < treble_.count(); ++c) {
    for (int i = 0; i < cells; ++i)
      power[i] += kernels::dot(&treble_[c][i * cell_], &treble_[c][i * cell_], cell_);
  }
  return power;
}

// The most power from each cell on. The pulses of a voice then make a level line, not a row of attacks.
AttackShaper::Curve AttackShaper::falling_envelope(const Curve& power) noexcept {
  Curve envelope{};
  float highest = least_cell_power;
  for (int i = cells - 1; i >= 0; --i) {
    const float smoothed = (power[std::max(i - 1, 0)] + 2 * power[i] + power[std::min(i + 1, cells - 1)]) / 4;
    envelope[i] = highest = std::max(highest, smoothed);
  }
  return envelope;
}

float AttackShaper::share_below(float share_of_band) noexcept {
  const auto edge = static_cast<std::size_t>(share_of_band * static_cast<float>(fft_.bins()));
  float below = least_cell_power;
  float all = least_cell_power;
  for (int c = 0; c < treble_.count(); ++c) {
    fft_.forward(treble_[c].first(fft_.size()), spectrum_);
    for (std::size_t k = 0; k < spectrum_.size(); ++k) {
      all += std::norm(spectrum_[k]);
      if (k < edge) below += std::norm(spectrum_[k]);
    }
  }
  return below / all;
}

// Each gain belongs to the middle of its cell.
void AttackShaper::apply(const Curve& gains) noexcept {
  for (int i = 0; i < length(); ++i) {
    const float excess =
        between_cells(gains, (static_cast<float>(i) + 0.5F) / static_cast<float>(cell_) - 0.5F) - 1;
    for (int c = 0; c < treble_.count(); ++c) treble_[c][i] *= excess;
  }
}

bool AttackShaper::shape(const SampleQueue& input, std::int64_t start, float factor) noexcept {
  for (int c = 0; c < treble_.count(); ++c) {
    kernels::correlate(high_pass_.data(), 2 * margin(), input.at(c, start - margin()), treble_[c].data(),
                       length());
  }
  const Curve power = cell_powers();
  const Curve envelope = falling_envelope(power);
  if (envelope.front() < least_decay * envelope[cells - cells_of_release]) return false;
  const float onset = onset_in(power);
  const float kept = factor > 1 ? share_below(static_cast<float>(Resampler::cutoff) / factor) : 1;
  if (kept < hopeless_share_kept) return false;
  Curve gains{};
  gains[0] = 1;
  for (int i = 1; i < cells; ++i) {
    const float wanted = between_cells(envelope, onset + (static_cast<float>(i) - onset) / factor);
    // What still sounds at the end is not the attack's, and gets nothing made up.
    const float made_up = envelope.back() + (wanted - envelope.back()) / std::max(kept, least_share_kept);
    const float gain = std::clamp(std::sqrt(made_up / envelope[i]), least_attack_gain, most_attack_gain);
    gains[i] = 1 + (gain - 1) * std::min(static_cast<float>(cells - 1 - i) / cells_of_release, 1.0F);
  }
  apply(gains);
  return true;
}

}  // namespace tsm
