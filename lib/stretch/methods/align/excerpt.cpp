#include "stretch/methods/align/excerpt.h"

#include <algorithm>
#include <limits>

#include "core/kernels.h"

namespace tsm {

float energy_of(Excerpt excerpt) noexcept {
  float energy = 0;
  for (int c = 0; c < excerpt.channels; ++c) energy += kernels::dot(excerpt[c], excerpt[c], excerpt.length);
  return energy;
}

int loudest_channel(Excerpt excerpt) noexcept {
  if (excerpt.channels == 1) return 0;
  int loudest = 0;
  float most = 0;
  for (int c = 0; c < excerpt.channels; ++c) {
    if (const float energy = kernels::dot(excerpt[c], excerpt[c], excerpt.length); energy > most) {
      most = energy;
      loudest = c;
    }
  }
  return loudest;
}

int highest_peak(const float* wave, int count) noexcept {
  // A maximum at an end of the range may be the slope of a peak outside it, so it counts only if the range
  // holds no true peak.
  int best = -1;
  float height = std::numeric_limits<float>::lowest();
  for (int i = 1; i + 1 < count; ++i) {
    if (wave[i] > height && wave[i] >= wave[i - 1] && wave[i] >= wave[i + 1]) {
      height = wave[i];
      best = i;
    }
  }
  return best >= 0 ? best : static_cast<int>(std::max_element(wave, wave + count) - wave);
}

}  // namespace tsm
