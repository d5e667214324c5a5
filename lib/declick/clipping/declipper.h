#pragma once

#include <vector>

#include "core/aligned.h"
#include "core/fft.h"
#include "declick/clipping/clip_detector.h"
#include "declick/clipping/tilt_remover.h"
#include "declick/sizes.h"
#include "declick/track.h"

namespace tsm::declick {

/// What the channels' declippers share.
struct DeclipTransform {
  explicit DeclipTransform(const Sizes& sizes);

  RealFft fft;
  AlignedVector<float> window;
  AlignedVector<Complex> spectrum;
  AlignedVector<float> samples;
  TiltRemover tilt_remover;
};

/// Restores the clipped peaks of one channel: finds the audio with the sparsest spectrum that has the
/// unclipped samples as they are, and the clipped ones at least as high. The method is iterative shrinkage
/// with the empirical Wiener rule (Siedenburg, Kowalski and Dörfler, 2014), on one frame for each block.
class Declipper {
 public:
  Declipper(const Sizes& sizes, DeclipTransform& transform);

  void reset() noexcept;

  /// Takes the frame that completes `block`.
  void begin(Track input, Extent block, Extent stream) noexcept;
  /// Does a millisecond's share of the work on it.
  void work() noexcept;
  /// What to add to each sample of the block; 0 where it is not clipped. Valid until the next begin().
  std::span<const float> finish() noexcept;

 private:
  /// Samples are clipped where `levels` reach `upper`, or `-lower`.
  struct Clipping {
    std::span<const float> levels;
    float upper;
    float lower;

    [[nodiscard]] int count() const noexcept;
  };

  Clipping find_clipping(std::span<const float> samples) noexcept;
  void iterate() noexcept;

  Sizes sizes_;
  DeclipTransform* transform_;
  /// The frames of a frame that lie before its block.
  int past_;
  ClipDetector upper_{1};
  ClipDetector lower_{-1};

  bool has_begun_ = false;
  bool is_clipped_ = false;
  int iteration_ = 0;
  /// The frame is windowed, and divided by this.
  double scale_ = 1;
  float threshold_ = 0;
  std::vector<float> least_;
  std::vector<float> most_;
  std::vector<float> estimate_;
  AlignedVector<float> ahead_;
  /// From the block on, over all frames so far: the weighted sum of what each adds, and the sum of the
  /// weights.
  std::vector<double> added_;
  std::vector<float> weights_;
  std::vector<float> result_;
};

}  // namespace tsm::declick
