#include "match/align/phase_meter.h"

#include <algorithm>
#include <cmath>

#include "analysis/parabola.h"
#include "core/kernels.h"
#include "core/window.h"

namespace tsm::match {
namespace {

constexpr int phase_frame = 512;
constexpr int phase_hop = phase_frame / 2;
// The window is correlated in parts, which are then added at several slants.
constexpr int window_parts = 4;
constexpr int frames_per_part = 8;
constexpr int window_samples = (window_parts * frames_per_part + 1) * phase_hop;
static_assert(PhaseMeter::window_seconds == static_cast<double>(window_samples) / CompactAudio::rate);
// In samples from one part to the next.
constexpr double slant_step = 2.0 / 3;
constexpr int slant_steps = 6;
// 60 Hz to 3.6 kHz.
constexpr int first_phase_bin = 4;
constexpr int end_phase_bin = 232;
constexpr int widest_phase_lag = 192;
constexpr int phase_lags = 2 * widest_phase_lag + 1;

using Correlation = std::array<float, phase_lags>;

// The sign is left out, as one mix may have the other's polarity reversed.
int highest_lag(const Correlation& correlation) {
  const auto [least, most] = std::minmax_element(correlation.begin() + 1, correlation.end() - 1);
  return static_cast<int>((-*least > *most ? least : most) - correlation.begin());
}

float chance_height(const Correlation& correlation, int top) {
  constexpr int peak_samples = 8;
  float squares = 0;
  for (int lag = 0; lag < phase_lags; ++lag) {
    if (std::abs(lag - top) > peak_samples) squares += correlation[lag] * correlation[lag];
  }
  // Overlapping frames and neighbouring bins make that of noise this much larger around lag 0.
  constexpr float dependence = 1.4F;
  constexpr int cells = window_parts * frames_per_part * (end_phase_bin - first_phase_bin);
  return std::max(dependence * std::sqrt(2.0F * cells), std::sqrt(squares / phase_lags));
}

}  // namespace

PhaseMeter::PhaseMeter(const CompactAudio& dub, const CompactAudio& film)
    : dub_(dub),
      film_(film),
      fft_(phase_frame),
      window_(hann_window(phase_frame)),
      frame_(phase_frame),
      dub_samples_(window_samples),
      film_samples_(window_samples),
      cross_(fft_.bins()),
      dub_spectrum_(fft_.bins()),
      film_spectrum_(fft_.bins()),
      correlations_(window_parts, phase_frame) {}

void PhaseMeter::add_frame(int start) {
  kernels::multiply(&dub_samples_[start], window_.data(), frame_.data(), phase_frame);
  fft_.forward(frame_, dub_spectrum_);
  kernels::multiply(&film_samples_[start], window_.data(), frame_.data(), phase_frame);
  fft_.forward(frame_, film_spectrum_);
  constexpr float faintest = 1e-30F;
  for (int k = first_phase_bin; k < end_phase_bin; ++k) {
    const Complex product = multiply(film_spectrum_[k], std::conj(dub_spectrum_[k]));
    cross_[k] +=
        product *
        (1 / std::sqrt(product.real() * product.real() + product.imag() * product.imag() + faintest));
  }
}

PhaseMeter::Peak PhaseMeter::measure(const Point& at, double tempo) {
  dub_.read(at.dub, tempo, dub_samples_);
  film_.read(at.film, 1, film_samples_);
  for (int part = 0; part < window_parts; ++part) {
    std::ranges::fill(cross_, Complex());
    for (int frame = 0; frame < frames_per_part; ++frame)
      add_frame((part * frames_per_part + frame) * phase_hop);
    fft_.inverse(cross_, frame_);
    std::ranges::rotate_copy(frame_, frame_.begin() + phase_frame / 2, correlations_[part].begin());
  }

  Correlation best{};
  int top = 1;
  double slant = 0;
  for (int step = -slant_steps; step <= slant_steps; ++step) {
    Correlation sum{};
    for (int part = 0; part < window_parts; ++part) {
      const auto shift = static_cast<int>(std::lround(step * slant_step * (part - (window_parts - 1) / 2.0)));
      kernels::add_scaled(&correlations_[part][phase_frame / 2 - widest_phase_lag + shift], 1, sum.data(),
                          phase_lags);
    }
    if (const int own = highest_lag(sum); std::abs(sum[own]) > std::abs(best[top])) {
      best = sum;
      top = own;
      slant = step * slant_step / (frames_per_part * phase_hop);
    }
  }
  const float sign = std::copysign(1.0F, best[top]);
  const Summit summit = parabola_summit(sign * best[top - 1], sign * best[top], sign * best[top + 1]);
  return {(top - widest_phase_lag + double{summit.offset}) / CompactAudio::rate, tempo / (1 + slant),
          summit.height / chance_height(best, top)};
}

}  // namespace tsm::match
