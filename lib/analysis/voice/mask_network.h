#pragma once

#include "core/aligned.h"
#include "nn/recurrent.h"

namespace tsm {

struct MaskLayers;

/// A small network from each bin's features to the voice's share of it. Two layers run on every bin; the
/// second also sees the bin's block and a recurrent memory of the whole
/// spectrum. tools/fit/voice_mask fits it.
class MaskNetwork {
 public:
  static constexpr int most_bins = 640;
  static constexpr int block_bins = nn::block_size;
  static constexpr int units = 16;
  static constexpr int state_size = 24;
  static constexpr int bands = 4;

  explicit MaskNetwork(bool low_latency);

  [[nodiscard]] int bins() const noexcept { return blocks_ * block_bins; }
  void reset() noexcept;
  void run(const Rows<float>& features, float* shares) noexcept;

 private:
  void pool_blocks() noexcept;
  void remember() noexcept;

  const MaskLayers* layers_;
  int blocks_;
  Rows<float> hidden_;
  // A column for each block: its mean units, those of the grain before, those beside it, and the state.
  Rows<float> context_;
  Rows<float> context_units_;
  Rows<float> offsets_;
  Rows<float> block_units_;
  AlignedVector<float> log_odds_;
  nn::Gru memory_;
  bool started_ = false;
};

}  // namespace tsm
