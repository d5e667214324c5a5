#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "stretch/auto/grain_sizes.h"
#include "stretch/auto/splice_finder.h"

namespace tsm {

/// Places in the input, both included.
struct Bounds {
  std::int64_t first;
  std::int64_t last;

  [[nodiscard]] std::int64_t nearest(std::int64_t place) const { return std::clamp(place, first, last); }
};

/// Keeps a voice near its time with as few splices as it can, and puts them where they do least harm.
class VoiceSplicer {
 public:
  /// Positions are centres of grains in the input.
  struct Step {
    /// Where reading on would lead.
    std::int64_t natural;
    /// Where the time map says.
    std::int64_t goal;
    Bounds bounds;
    /// How far before a centre the stretch begins that has to match.
    int match_lead;
    double tempo;
    /// As a share of the voice's recent peak.
    float loudness;
  };

  VoiceSplicer(Format format, const GrainSizes& sizes);

  /// How far a tail is read.
  [[nodiscard]] int reach() const noexcept { return finder_.reach(); }
  /// `tails` holds for each channel how the voice would go on, from `match_lead` before the natural place.
  std::int64_t place(const SampleQueue& input, ChannelSet channels, std::span<const float* const> tails,
                     const Step& step) noexcept;

 private:
  SpliceFinder finder_;
  int widest_offset_;
};

}  // namespace tsm
