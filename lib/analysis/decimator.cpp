#include "analysis/decimator.h"

#include <algorithm>

#include "core/format.h"
#include "core/kernels.h"

namespace tsm {

Decimator::Decimator(Format format, int lowest_rate, double longest_seconds)
    : low_(frames_in(longest_seconds, format)) {
  while (format.sample_rate / (2 * factor_) >= lowest_rate) factor_ *= 2;
}

std::span<float> Decimator::decimate(const float* samples, int count) noexcept {
  if (factor_ == 1) std::copy_n(samples, count, low_.data());
  for (int factor = factor_ / 2; factor >= 1; factor /= 2) {
    kernels::halve(samples, low_.data(), (count + 2) * factor - 2);
    samples = low_.data();
  }
  return std::span(low_).first(count);
}

int leading_channel(const SampleQueue& input, ChannelSet channels, std::int64_t position,
                    int frames) noexcept {
  int leader = channels.first();
  if (channels.size() == 1) return leader;
  float most = 0;
  for (const int c : channels) {
    const float power = kernels::treble_power(input.at(c, position), 1, frames - 2);
    if (power > most) {
      most = power;
      leader = c;
    }
  }
  return leader;
}

}  // namespace tsm
