#pragma once

#include "audio/block_runner.h"
#include "audio/interleaving.h"
#include "audio/outcome.h"

namespace tsm::conform {

/// Repairs clicks and then lowers noise, as far as the settings ask, and keeps count for each track of a mix.
class Restoration {
 public:
  /// Throws std::invalid_argument if the library refuses the format.
  Restoration(Format format, const AudioSettings& settings, const std::vector<ChannelRange>& tracks,
              BlockSink sink);

  void write(Samples samples);
  void finish();
  /// After the end.
  void describe(std::size_t track, AudioOutcome& outcome) const;

 private:
  /// Mean squares of one block.
  struct BlockLevels {
    float before;
    float after;
    float removed;
  };
  struct Tally {
    ChannelRange channels;
    RepairCounts repairs{};
    std::int64_t repaired_until = INT64_MIN;
    std::vector<BlockLevels> levels{};
  };

  void count_repairs();
  void denoise(Samples samples);
  void measure_noise(const Samples& cleaned);

  Format format_;
  BlockSink sink_;
  std::vector<Tally> tallies_;
  std::optional<Declicker> declicker_;
  std::optional<Denoiser> denoiser_;
  std::optional<BlockRunner> declicking_;
  std::optional<BlockRunner> denoising_;
  /// What the denoiser has taken and not yet given back.
  Samples noisy_;
};

}  // namespace tsm::conform
