#include "nn/weights.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>

namespace tsm::nn {
namespace {

unsigned base64_value(char digit) {
  if (digit >= 'a') return digit - 'a' + 26;
  if (digit >= 'A') return digit - 'A';
  if (digit >= '0') return digit - '0' + 52;
  return digit == '+' ? 62 : 63;
}

std::vector<std::uint8_t> from_base64(std::string_view text) {
  std::vector<std::uint8_t> bytes;
  bytes.reserve(text.size());
  unsigned bits = 0;
  int bit_count = 0;
  for (const char digit : text) {
    bits = bits << 6 | base64_value(digit);
    bit_count += 6;
    if (bit_count < 8) continue;
    bit_count -= 8;
    bytes.push_back(static_cast<std::uint8_t>(bits >> bit_count));
  }
  return bytes;
}

float little_endian_float(const std::uint8_t* bytes) {
  std::uint32_t bits = 0;
  for (int i = 3; i >= 0; --i) bits = bits << 8 | bytes[i];
  float value = 0;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

}  // namespace

Matrix decode(Weights weights, std::string_view name, int rows, int columns) {
  const auto require = [&](bool holds, const char* fault) {
    if (!holds) throw std::invalid_argument("the tensor " + std::string(name) + fault);
  };
  const auto tensor =
      std::find_if(weights.begin(), weights.end(), [&](const Tensor& each) { return each.name == name; });
  require(tensor != weights.end(), " is missing");
  require(tensor->rows == rows && tensor->columns == columns, " has another shape than its layer");
  const bool is_bytes = tensor->encoding == Encoding::bytes;
  const int row_size = is_bytes ? 1 + columns : 4 * columns;
  const std::vector<std::uint8_t> data = from_base64(tensor->base64);
  require(std::ssize(data) == rows * row_size, " has too few or too many values");

  Matrix matrix{tensor->encoding, {}, {}};
  matrix.values.reserve(rows * columns);
  for (int r = 0; r < rows; ++r) {
    const std::uint8_t* row = &data[r * row_size];
    matrix.scales.push_back(is_bytes ? std::exp2(static_cast<float>(row[0]) / -8) : 1);
    for (int c = 0; c < columns; ++c) {
      matrix.values.push_back(is_bytes ? static_cast<float>(row[1 + c] - 128)
                                       : little_endian_float(row + 4 * c));
    }
  }
  return matrix;
}

std::vector<float> decode_values(Weights weights, std::string_view name, int rows, int columns) {
  Matrix matrix = decode(weights, name, rows, columns);
  for (int i = 0; i < rows * columns; ++i) matrix.values[i] *= matrix.scales[i / columns];
  return std::move(matrix.values);
}

}  // namespace tsm::nn
