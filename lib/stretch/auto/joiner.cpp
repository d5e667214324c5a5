#include "stretch/auto/joiner.h"

#include <algorithm>
#include <cmath>

#include "stretch/auto/grain_kernels.h"

namespace tsm {

void join_grains(std::span<const float* const> tails, std::span<const float* const> heads, int hop, Fade fade,
                 Rows<float>& output) noexcept {
  if (tails[0] == heads[0]) fade = {};
  const int length = fade.end - fade.begin;
  kernels::Overlap sums;
  for (int c = 0; c < output.count(); ++c) {
    kernels::add_overlap(tails[c] + fade.begin, heads[c] + fade.begin, length, sums);
  }
  const float scale = std::sqrt(sums.from_power) * std::sqrt(sums.to_power);
  const float likeness = scale > 0 ? std::clamp(sums.shared / scale, 0.0F, 1.0F) : 1;

  for (int c = 0; c < output.count(); ++c) {
    float* out = output[c].data();
    std::copy_n(tails[c], fade.begin, out);
    kernels::join(tails[c] + fade.begin, heads[c] + fade.begin, likeness, out + fade.begin, length);
    std::copy(heads[c] + fade.end, heads[c] + hop, out + fade.end);
  }
}

}  // namespace tsm
