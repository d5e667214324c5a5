#pragma once

#include "stretch/auto/grain_workspace.h"

namespace tsm {

/// Plays the grains of one group of channels as they were decided, into the workspace's joiner.
///
/// Each window plays its share of the spectrum, and the two are added. They would cancel where they share a
/// partial, unless they rotated it alike. So the short window follows the long one wherever that has a share,
/// and the long one takes over the short one's rotations everywhere else.
class GrainRenderer {
 public:
  GrainRenderer(Format format, GrainWorkspace& workspace);

  /// The output so far was the input itself.
  void start() noexcept;
  /// `long_analysis` and `voice` are those of the decision's long grain.
  void render(const GrainDecision& decision, const SampleQueue& input, ChannelSet channels,
              const GrainAnalyser& long_analysis, const VoiceMask& voice) noexcept;

  /// Takes over the rotations of the bins that are louder in `other`, which is of no use afterwards.
  void absorb(GrainRenderer& other, const GrainAnalyser& own_analysis,
              const GrainAnalyser& other_analysis) noexcept;

 private:
  /// The last grain was a plain copy, with the input `offset` frames ahead of the output.
  void clear_rotations(std::int64_t offset) noexcept;
  void render_long(const LongGrain& next, ChannelSet channels, const GrainAnalyser& analysis,
                   const VoiceMask& voice) noexcept;
  void render_short(const Grain& grain, const Rotation& rotation, const SampleQueue& input,
                    ChannelSet channels) noexcept;
  void pass_short_rotations_to_long(int bins) noexcept;
  void pass_long_rotations_to_short(const GrainAnalyser& analysis) noexcept;
  void guide_short_window(const GrainAnalyser& analysis) noexcept;
  [[nodiscard]] int loudest_long_bin(const GrainAnalyser& analysis, int short_bin) const noexcept;

  GrainWorkspace* workspace_;
  int ratio_;
  PhaseRotator long_rotator_;
  PhaseRotator short_rotator_;
  GrainAnalyser short_analysis_;

  // The long grain in hand. Its shares fade in from those of the one before.
  Grain long_grain_;
  LongShares shares_;
  LongShares shares_before_;
  // Its rotations, frequencies and weights in the bins of the short window, for as many as it has a share of.
  Rotations guide_;
  AlignedVector<float> guide_deviation_;
  AlignedVector<float> guide_weight_;
  int guided_bins_ = 0;

  bool rotated_ = false;
  bool long_joiner_runs_ = false;
  bool short_window_runs_ = false;
};

}  // namespace tsm
