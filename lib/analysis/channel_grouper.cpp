#include "analysis/channel_grouper.h"

#include <algorithm>
#include <cmath>

#include "analysis/coherence_kernels.h"
#include "core/kernels.h"
#include "core/window.h"

namespace tsm {
namespace {

// Frames of 64 ms. Samples are skipped with no filter: treble that folds down is as coherent as before.
constexpr int grouping_rate = 8000;
constexpr int grouping_size = 512;
constexpr int grouping_bins = grouping_size / 2;
// An uneven step keeps two steady tones from meeting in the same phase in every frame.
constexpr int least_grouping_step = 256;
constexpr int grouping_step_spread = 384;
constexpr float coherence_kept = 0.96F;  // in each frame: a memory of 1.4 s

// Squared coherence over that memory. A channel and its reverberation alone have about 0.2.
constexpr float coherence_to_link = 0.04F;
constexpr float coherence_to_part = 0.025F;
// Squared correlation within one frame, which shows a panned sound before it has been played.
constexpr float correlation_to_link = 0.1F;
// How far above chance the two must be: in standard deviations, and as a multiple.
constexpr float sure_of_coherence = 7;
constexpr float sure_of_correlation = 14;
// In standard deviations: what a link that has never been shown needs, to be kept.
constexpr float doubt_of_presumed_link = 2.5F;
// The cosine between two mean spectra, below which they meet only in the window's leakage.
constexpr float least_spectral_overlap = 0.02F;
// How long a pair must have shown no sign of sharing before it parts.
constexpr int frames_to_part = 6;

int pairs_of(int channels) { return channels * (channels - 1) / 2; }

}  // namespace

ChannelGrouper::ChannelGrouper(Format format)
    : channels_(format.channels),
      stride_((format.sample_rate + grouping_rate / 2) / grouping_rate),
      fft_(grouping_size),
      window_(hann_window(grouping_size)),
      samples_(grouping_size),
      spectrum_(fft_.bins()),
      real_(channels_, grouping_bins),
      imag_(channels_, grouping_bins),
      power_(channels_, grouping_bins),
      mean_power_(channels_, grouping_bins),
      power_norms_(channels_),
      cross_real_(pairs_of(channels_), grouping_bins),
      cross_imag_(pairs_of(channels_), grouping_bins),
      pairs_(pairs_of(channels_)),
      groups_(channels_) {}

void ChannelGrouper::start(std::int64_t position) noexcept {
  position_ = position;
  mean_power_.clear();
  cross_real_.clear();
  cross_imag_.clear();
  std::ranges::fill(pairs_, Pair());
  random_.seed();
  regroup();
}

void ChannelGrouper::advance(const SampleQueue& input, std::int64_t horizon) noexcept {
  if (channels_ == 1) return;
  position_ = std::max(position_, input.begin());
  while (position_ + grouping_size * stride_ <= horizon) {
    for (int c = 0; c < channels_; ++c) transform(input, c);
    for (int b = 1, index = 0; b < channels_; ++b) {
      for (int a = 0; a < b; ++a) compare(a, b, index++);
    }
    regroup();
    position_ += stride_ * (least_grouping_step + static_cast<int>(random_() % grouping_step_spread));
  }
}

// Magnitudes are brought to their square roots, so that no one partial speaks for a channel.
void ChannelGrouper::transform(const SampleQueue& input, int channel) noexcept {
  const float* from = input.at(channel, position_);
  for (int i = 0; i < grouping_size; ++i) samples_[i] = from[i * stride_] * window_[i];
  fft_.forward(samples_, spectrum_);
  // A constant offset says nothing.
  spectrum_[0] = spectrum_[1] = 0;
  kernels::flatten(spectrum_.data(), coherence_kept, spectrum_of(channel), grouping_bins);
  const float* mean = mean_power_[channel].data();
  power_norms_[channel] = std::sqrt(kernels::dot(mean, mean, grouping_bins));
}

void ChannelGrouper::compare(int a, int b, int index) noexcept {
  const kernels::PairSums sums =
      kernels::compare(spectrum_of(a), spectrum_of(b), coherence_kept, cross_real_[index].data(),
                       cross_imag_[index].data(), grouping_bins);
  Pair& pair = pairs_[index];
  pair.chance = pair.chance * coherence_kept * coherence_kept + sums.joint_power;
  // Silence in either is no evidence.
  if (sums.joint_power < 1e-12F) return;

  // The bias of a coherence from few frames is taken out of both its terms.
  const float excess = sums.coherent - pair.chance;
  const float whole = sums.possible - pair.chance;
  const float spread = pair.chance * std::sqrt(2 * sums.possible_squared) / sums.possible;
  const float correlated = sums.real * sums.real + sums.imag * sums.imag;
  const bool panned = correlated > correlation_to_link * sums.power_a * sums.power_b &&
                      correlated > 2 * sure_of_correlation * sums.joint_power;
  const bool overlapping = sums.possible > least_spectral_overlap * power_norms_[a] * power_norms_[b];

  if (panned || (overlapping && excess > coherence_to_link * whole && excess > sure_of_coherence * spread)) {
    pair.linked = pair.shown = true;
  }
  const float doubt = pair.shown ? 1 : doubt_of_presumed_link;
  const bool incoherent = whole > pair.chance && excess < std::max(coherence_to_part * whole, doubt * spread);
  const bool unshared = !panned && (incoherent || !overlapping);
  pair.frames_unshared = unshared ? std::min(pair.frames_unshared + 1, frames_to_part) : 0;
  if (pair.frames_unshared == frames_to_part) pair.linked = false;
}

void ChannelGrouper::regroup() noexcept {
  for (int c = 0; c < channels_; ++c) groups_[c] = ChannelSet::only(c);
  // A link that is only presumed, as a silent channel's is, does not tie together groups that have parted.
  for (const bool shown : {true, false}) {
    for (int b = 1, index = 0; b < channels_; ++b) {
      for (int a = 0; a < b; ++a) {
        const Pair& pair = pairs_[index++];
        if (!pair.linked || pair.shown != shown || groups_[a].contains(b)) continue;
        if (!shown && any_parted(groups_[a], groups_[b])) continue;
        const ChannelSet both = groups_[a] | groups_[b];
        for (const int c : both) groups_[c] = both;
      }
    }
  }
}

bool ChannelGrouper::any_parted(ChannelSet these, ChannelSet those) const noexcept {
  for (const int a : these) {
    for (const int b : those) {
      if (!pairs_[pairs_of(std::max(a, b)) + std::min(a, b)].linked) return true;
    }
  }
  return false;
}

}  // namespace tsm
