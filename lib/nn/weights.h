#pragma once

#include <span>
#include <string_view>
#include <vector>

// The one format for fitted weights: a list of named tensors, compiled into the library.
// tools/fit/common/weights.py writes and reads it, and docs/internals/networks.md describes it.
namespace tsm::nn {

enum class Encoding {
  /// IEEE 754 single precision, least significant byte first.
  floats,
  /// Each row is a byte e, and then for each value a byte b that stands for (b - 128) * 2^(-e / 8).
  bytes
};

struct Tensor {
  const char* name;
  int rows;
  int columns;
  Encoding encoding;
  /// Without padding.
  const char* base64;
};

/// The tensors of one model.
using Weights = std::span<const Tensor>;

/// A decoded tensor. Each value is to be multiplied by the scale of its row.
struct Matrix {
  Encoding encoding;
  std::vector<float> values;
  std::vector<float> scales;
};

/// Throws std::invalid_argument, naming the tensor, if it is missing or has another shape.
Matrix decode(Weights weights, std::string_view name, int rows, int columns);

/// The same with the scales applied, one row after another.
std::vector<float> decode_values(Weights weights, std::string_view name, int rows, int columns);

}  // namespace tsm::nn
