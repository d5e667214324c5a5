#include "core/window.h"

#include <cmath>
#include <numbers>

namespace tsm {

AlignedVector<float> hann_window(int size) {
  AlignedVector<float> window(size);
  for (int i = 0; i < size; ++i) {
    window[i] = static_cast<float>(0.5 - 0.5 * std::cos(2 * std::numbers::pi * i / size));
  }
  return window;
}

}  // namespace tsm
