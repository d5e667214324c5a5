#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "analysis/channel_set.h"
#include "analysis/coherence_kernels.h"
#include "core/aligned.h"
#include "core/fft.h"
#include "core/sample_queue.h"

namespace tsm {

/// Sorts channels into groups that share audio, by their coherence and not by their names. Channels stay
/// together until they have been seen to share nothing.
class ChannelGrouper {
 public:
  explicit ChannelGrouper(Format format);

  /// Forgets the past and goes on from `position`, with all channels in one group.
  void start(std::int64_t position) noexcept;
  /// Takes in the input up to `horizon`, skipping what has left the queue.
  void advance(const SampleQueue& input, std::int64_t horizon) noexcept;

  [[nodiscard]] ChannelSet group_of(int channel) const noexcept { return groups_[channel]; }

 private:
  struct Pair {
    /// What the squared cross-spectrum would sum to by chance.
    float chance = 0;
    int frames_unshared = 0;
    bool linked = true;
    /// Whether the two have ever been seen to share audio.
    bool shown = false;
  };

  kernels::FlatSpectrum spectrum_of(int c) noexcept {
    return {real_[c].data(), imag_[c].data(), power_[c].data(), mean_power_[c].data()};
  }
  void transform(const SampleQueue& input, int channel) noexcept;
  void compare(int a, int b, int index) noexcept;
  void regroup() noexcept;
  [[nodiscard]] bool any_parted(ChannelSet these, ChannelSet those) const noexcept;

  int channels_;
  int stride_;  // input frames for each sample that is looked at
  RealFft fft_;
  AlignedVector<float> window_;
  AlignedVector<float> samples_;
  AlignedVector<Complex> spectrum_;
  // For each channel: its flattened spectrum, that spectrum's power, and the running sum of that.
  Rows<float> real_;
  Rows<float> imag_;
  Rows<float> power_;
  Rows<float> mean_power_;
  std::vector<float> power_norms_;
  // For each pair: the running sum of its cross-spectrum.
  Rows<float> cross_real_;
  Rows<float> cross_imag_;
  std::vector<Pair> pairs_;
  std::vector<ChannelSet> groups_;
  std::int64_t position_ = 0;
  std::minstd_rand random_;
};

}  // namespace tsm
