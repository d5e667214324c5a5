#include "analysis/voice/mask_network.h"

#include <algorithm>
#include <cmath>

#include "analysis/voice/mask_features.h"
#include "analysis/voice/mask_kernels.h"
#include "core/kernels.h"

namespace tsm {

// Matrices hold a row for each output. The gates are in the order reset, update, candidate.
struct MaskWeights {
  static constexpr int units = MaskNetwork::units;
  static constexpr int pooled = MaskNetwork::bands * units;
  static constexpr int gates = 3 * MaskNetwork::state_size;
  static constexpr int context_size = 3 * units + MaskNetwork::state_size;

  float first[units * MaskFeatures::count];
  float first_bias[units];
  float gate_input[gates * pooled];
  float gate_input_bias[gates];
  float gate_state[gates * MaskNetwork::state_size];
  float gate_state_bias[gates];
  float context[units * context_size];
  float context_bias[units];
  float offset[units * units];
  float offset_bias[units];
  float second[units * units];
  float last[units];
  float last_bias[1];
};

namespace {

constexpr MaskWeights normal_mask_weights{
#include "analysis/voice/normal_weights.inc"
};
constexpr MaskWeights low_latency_mask_weights{
#include "analysis/voice/low_latency_weights.inc"
};
// Its bins are wider.
constexpr int low_latency_mask_bins = 384;

float logistic(float x) { return 1 / (1 + std::exp(std::min(-x, 60.0F))); }

}  // namespace

MaskNetwork::MaskNetwork(bool low_latency)
    : weights_(low_latency ? &low_latency_mask_weights : &normal_mask_weights),
      blocks_((low_latency ? low_latency_mask_bins : most_bins) / block_bins),
      hidden_(units, bins()),
      context_(MaskWeights::context_size, block_bins),
      context_units_(units, block_bins),
      offsets_(units, block_bins),
      block_units_(units, block_bins) {
  static_assert(most_bins <= block_bins * block_bins, "the blocks are run through a layer as one block");
}

void MaskNetwork::reset() noexcept {
  state_.fill(0);
  started_ = false;
}

void MaskNetwork::run(const Rows<float>& features, float* shares) noexcept {
  const MaskWeights& w = *weights_;
  kernels::run_layer({w.first, w.first_bias}, features, 0, hidden_);
  pool_blocks();
  remember();
  kernels::run_layer({w.context, w.context_bias}, context_, 0, context_units_);
  kernels::run_layer({.weights = w.offset, .bias = w.offset_bias, .rectified = false}, context_units_, 0,
                     offsets_);
  for (int block = 0; block < blocks_; ++block) {
    std::array<float, units> bias{};
    for (int unit = 0; unit < units; ++unit) bias[unit] = offsets_[unit][block];
    kernels::run_layer({w.second, bias.data()}, hidden_, block * block_bins, block_units_);
    kernels::run_logistic(w.last, w.last_bias[0], block_units_, shares + block * block_bins);
  }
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
  std::array<float, MaskWeights::pooled> pooled{};
  for (int band = 0, first = 0; band < bands; ++band) {
    const int end = blocks_ >> (bands - 1 - band);
    for (int unit = 0; unit < units; ++unit) {
      float sum = 0;
      for (int block = first; block < end; ++block) sum += context_[unit][block];
      pooled[band * units + unit] = sum / static_cast<float>(end - first);
    }
    first = end;
  }

  const MaskWeights& w = *weights_;
  std::array<float, MaskWeights::gates> from_input{};
  std::array<float, MaskWeights::gates> from_state{};
  for (int gate = 0; gate < MaskWeights::gates; ++gate) {
    from_input[gate] = w.gate_input_bias[gate] + kernels::dot(&w.gate_input[gate * MaskWeights::pooled],
                                                              pooled.data(), MaskWeights::pooled);
    from_state[gate] =
        w.gate_state_bias[gate] + kernels::dot(&w.gate_state[gate * state_size], state_.data(), state_size);
  }
  for (int i = 0; i < state_size; ++i) {
    const float reset = logistic(from_input[i] + from_state[i]);
    const float update = logistic(from_input[state_size + i] + from_state[state_size + i]);
    const float candidate =
        2 * logistic(2 * (from_input[2 * state_size + i] + reset * from_state[2 * state_size + i])) - 1;
    state_[i] = candidate + update * (state_[i] - candidate);
    std::ranges::fill(context_[3 * units + i], state_[i]);
  }
}

}  // namespace tsm
