#pragma once

#include <vector>

#include "nn/dense.h"

namespace tsm::denoise {

/// The layers of the denoiser's network, as in tools/fit/denoise/model.py.
struct NetworkLayers {
  static constexpr int band_width = 24;
  static constexpr int digest_width = 4;  // what a band tells its neighbours and the wide layer
  static constexpr int wide_width = 96;
  static constexpr int context_width = 8;  // what the wide layer tells each band

  explicit NetworkLayers(nn::Weights weights);

  // Each is decoded at its first use, and then serves every denoiser.
  /// Keeps speech, music and effects, and lowers the steady noise behind them. It serves both latencies,
  /// since training it further for the low one did no better.
  static const NetworkLayers& automatic();
  /// Keeps voices only.
  static const NetworkLayers& speech(bool low_latency);

  nn::SharedDense embed;
  /// For each output of `embed`, a bias for each band.
  std::vector<float> band_bias;
  nn::SharedDense digest;
  nn::Dense wide;
  nn::Dense context;
  nn::SharedDense narrow;
  nn::SharedDense blend;
  nn::SharedDense terms;
};

}  // namespace tsm::denoise
