#include "core/fft.h"

#include <cmath>

namespace tsm {

int fast_fft_size(double frames) noexcept {
  int best = 8;
  for (int power = 2; power < frames; power *= 2) {
    for (const int size : {4 * power, 5 * power, 6 * power}) {
      if (std::abs(std::log(size / frames)) < std::abs(std::log(best / frames))) best = size;
    }
  }
  return best;
}

}  // namespace tsm
