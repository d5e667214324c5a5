#include "stretch/auto/grain_joiner.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stretch/auto/grain_kernels.h"

namespace tsm {

GrainJoiner::GrainJoiner(int channels, int longest_hop, int tail_length)
    : tail_length_(tail_length),
      rows_(2 * channels, longest_hop + tail_length),
      spare_(channels),
      ready_(channels),
      tails_(channels) {
  for (int c = 0; c < channels; ++c) switch_to_next(c, 0);
}

void GrainJoiner::start(int channel, const float* tail) noexcept {
  std::copy_n(tail, tail_length_, next_grain(channel));
  switch_to_next(channel, 0);
}

void GrainJoiner::switch_to_next(int channel, int hop) noexcept {
  tails_[channel] = next_grain(channel);
  spare_[channel] ^= 1;
  ready_[channel] = hop;
}

void GrainJoiner::join(ChannelSet channels, int hop, Fade fade) noexcept {
  const int length = fade.end - fade.begin;
  kernels::Overlap sums;
  for (const int c : channels) {
    kernels::add_overlap(tails_[c] + fade.begin, next_grain(c) + fade.begin, length, sums);
  }
  const float scale = std::sqrt(sums.from_power) * std::sqrt(sums.to_power);
  const float correlation = scale > 0 ? std::clamp(sums.shared / scale, 0.0F, 1.0F) : 1;

  for (const int c : channels) {
    float* grain = next_grain(c);
    std::copy_n(tails_[c], fade.begin, grain);
    kernels::join(tails_[c] + fade.begin, grain + fade.begin, correlation, grain + fade.begin, length);
    switch_to_next(c, hop);
  }
}

int GrainJoiner::take(Rows<float>& output) noexcept {
  const int frames = std::ranges::min(ready_);
  for (int c = 0; c < output.count(); ++c) std::copy_n(take(c, frames), frames, output[c].data());
  return frames;
}

const float* GrainJoiner::take(int channel, int frames) noexcept {
  ready_[channel] -= frames;
  return std::exchange(tails_[channel], tails_[channel] + frames);
}

}  // namespace tsm
