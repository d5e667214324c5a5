#include "analysis/voice/mask_network.h"

#include <algorithm>
#include <array>

#include "analysis/voice/mask_features.h"
#include "analysis/voice/mask_kernels.h"

namespace tsm {

struct MaskLayers {
  static constexpr int units = MaskNetwork::units;
  static constexpr int pooled = MaskNetwork::bands * units;
  static constexpr int context_size = 3 * units + MaskNetwork::state_size;

  explicit MaskLayers(nn::Weights weights)
      : first(weights, "first", {MaskFeatures::count, units, nn::Activation::relu}),
        memory(weights, "memory", pooled, MaskNetwork::state_size),
        context(weights, "context", {context_size, units, nn::Activation::relu}),
        offset(weights, "offset", {units, units}),
        second(weights, "second", {units, units, nn::Activation::relu}, nn::SharedDense::Bias::none),
        last(weights, "last", {units, 1}) {}

  nn::SharedDense first;
  nn::GruLayers memory;
  nn::SharedDense context;
  /// Gives each block its biases for `second`.
  nn::SharedDense offset;
  nn::SharedDense second;
  nn::SharedDense last;
};

namespace {

constexpr nn::Tensor normal_mask_tensors[] = {
#include "analysis/voice/normal_weights.inc"
};
constexpr nn::Tensor low_latency_mask_tensors[] = {
#include "analysis/voice/low_latency_weights.inc"
};
// The window for low latency is shorter, so fewer bins reach the same frequency.
constexpr int low_latency_mask_bins = 384;

// Each is decoded at its first use, and then serves every stretcher.
const MaskLayers& mask_layers(bool low_latency) {
  if (low_latency) {
    static const MaskLayers layers(low_latency_mask_tensors);
    return layers;
  }
  static const MaskLayers layers(normal_mask_tensors);
  return layers;
}

}  // namespace

MaskNetwork::MaskNetwork(bool low_latency)
    : layers_(&mask_layers(low_latency)),
      blocks_((low_latency ? low_latency_mask_bins : most_bins) / block_bins),
      hidden_(units, bins()),
      context_(MaskLayers::context_size, block_bins),
      context_units_(units, block_bins),
      offsets_(units, block_bins),
      block_units_(units, block_bins),
      log_odds_(bins()),
      memory_(layers_->memory) {
  static_assert(most_bins <= block_bins * block_bins, "the blocks are run through a layer as one block");
}

void MaskNetwork::reset() noexcept {
  memory_.reset();
  started_ = false;
}

void MaskNetwork::run(const Rows<float>& features, float* shares) noexcept {
  using nn::input_block;
  using nn::output_block;
  for (int bin = 0; bin < bins(); bin += block_bins) {
    layers_->first.apply(input_block(features, bin), output_block(hidden_, bin));
  }
  pool_blocks();
  remember();
  layers_->context.apply(input_block(context_), output_block(context_units_));
  layers_->offset.apply(input_block(context_units_), output_block(offsets_));
  for (int block = 0; block < blocks_; ++block) {
    std::array<float, units> biases{};
    for (int unit = 0; unit < units; ++unit) biases[unit] = offsets_[unit][block];
    layers_->second.apply(input_block(hidden_, block * block_bins), biases.data(),
                          output_block(block_units_));
    layers_->last.apply(input_block(block_units_), {&log_odds_[block * block_bins]});
  }
  nn::logistic(log_odds_.data(), shares, bins());
  started_ = true;
}

void MaskNetwork::pool_blocks() noexcept {
  for (int unit = 0; unit < units; ++unit) {
    float* means = context_[unit].data();
    float* before = context_[units + unit].data();
    std::copy_n(means, blocks_, before);
    kernels::block_means(hidden_[unit].data(), means, blocks_);
    if (!started_) std::copy_n(means, blocks_, before);
    for (int block = 0; block < blocks_; ++block) {
      context_[2 * units + unit][block] =
          means[std::max(block - 1, 0)] + means[std::min(block + 1, blocks_ - 1)];
    }
  }
}

void MaskNetwork::remember() noexcept {
  // Each band ends at twice the frequency of the one before.
  std::array<float, MaskLayers::pooled> pooled{};
  for (int band = 0, first = 0; band < bands; ++band) {
    const int end = blocks_ >> (bands - 1 - band);
    for (int unit = 0; unit < units; ++unit) {
      float sum = 0;
      for (int block = first; block < end; ++block) sum += context_[unit][block];
      pooled[band * units + unit] = sum / static_cast<float>(end - first);
    }
    first = end;
  }

  const auto state = memory_.step(pooled.data());
  for (int i = 0; i < state_size; ++i) std::ranges::fill(context_[3 * units + i], state[i]);
}

}  // namespace tsm
