#pragma once

#include <cstdint>
#include <string_view>

#include "core/aligned.h"

namespace tsm::denoise {

/// The sizes of the layers, as in tools/fit/denoise/model.py.
struct NetworkShape {
  static constexpr int band_width = 24;
  static constexpr int digest = 4;  // what a band tells its neighbours and the wide layer
  static constexpr int wide_width = 96;
  static constexpr int context = 8;  // what the wide layer tells each band
  static constexpr int terms = 12;   // the last two are padding
  static constexpr int lstm_gates = 4;
};

/// A layer that is applied to each band alike.
struct SharedLayer {
  int inputs;
  int outputs;
  AlignedVector<float> weights;  // one output's after another's
  AlignedVector<float> biases;   // for each output, a row with one for each band
};

/// A layer that is applied once. Its many weights stay bytes, which fit in the cache.
struct WideLayer {
  int inputs;
  int outputs;
  AlignedVector<std::int8_t> weights;  // for each row of outputs, one input's after another's
  AlignedVector<float> scales;         // of each output's weights
  AlignedVector<float> biases;
};

struct NetworkWeights {
  /// Takes what tools/fit/denoise/export.py writes. Throws std::invalid_argument if its length is wrong.
  explicit NetworkWeights(std::string_view text);

  // Each is decoded at its first use, and then serves every denoiser.
  /// Keeps speech, music and effects, and lowers the steady noise behind them.
  static const NetworkWeights& automatic();
  /// Keeps voices only.
  static const NetworkWeights& speech();

  SharedLayer embed;
  SharedLayer digest;
  WideLayer wide;
  WideLayer context;
  SharedLayer narrow;
  SharedLayer blend;
  SharedLayer terms;
};

}  // namespace tsm::denoise
