#include "denoise/network/weights.h"

#include <cmath>
#include <stdexcept>

#include "denoise/network/band_features.h"
#include "denoise/network/network_kernels.h"

namespace tsm::denoise {
namespace {

constexpr char automatic_weights_text[] =
#include "denoise/network/auto_weights.inc"
    ;
constexpr char speech_weights_text[] =
#include "denoise/network/speech_weights.inc"
    ;

// Reads rows of numbers from Base64. A row is a byte e, and then for each number a byte b that stands for
// (b - 128) * 2^(-e / 8).
class WeightReader {
 public:
  explicit WeightReader(std::string_view text) : text_(text) {}

  [[nodiscard]] bool is_at_end() const noexcept { return text_.empty(); }

  SharedLayer shared_layer(int inputs, int outputs) {
    // A braced list is evaluated in order.
    return {inputs, outputs, read_rows(outputs, inputs), read_rows(outputs, layers::row_length)};
  }

  WideLayer wide_layer(int inputs, int outputs) {
    WideLayer layer{inputs, outputs, AlignedVector<std::int8_t>(inputs * outputs), {}, {}};
    for (int o = 0; o < outputs; ++o) {
      layer.scales.push_back(read_scale());
      const int column = o % layers::row_length;
      for (int i = 0; i < inputs; ++i) {
        layer.weights[(o - column) * inputs + i * layers::row_length + column] = read_number();
      }
    }
    layer.biases = read_rows(outputs / layers::row_length, layers::row_length);
    return layer;
  }

 private:
  static unsigned digit_value(char digit) noexcept {
    if (digit >= 'a') return digit - 'a' + 26;
    if (digit >= 'A') return digit - 'A';
    if (digit >= '0') return digit - '0' + 52;
    return digit == '+' ? 62 : 63;
  }

  int read_byte() {
    for (; bit_count_ < 8; bit_count_ += 6) {
      if (text_.empty()) throw std::invalid_argument("the network has too few weights");
      bits_ = bits_ << 6 | digit_value(text_.front());
      text_.remove_prefix(1);
    }
    bit_count_ -= 8;
    return static_cast<int>(bits_ >> bit_count_ & 0xFF);
  }

  float read_scale() { return std::exp2(static_cast<float>(read_byte()) / -8); }
  std::int8_t read_number() { return static_cast<std::int8_t>(read_byte() - 128); }

  AlignedVector<float> read_rows(int count, int length) {
    AlignedVector<float> values;
    values.reserve(count * length);
    for (int row = 0; row < count; ++row) {
      const float scale = read_scale();
      for (int i = 0; i < length; ++i) values.push_back(scale * static_cast<float>(read_number()));
    }
    return values;
  }

  std::string_view text_;
  unsigned bits_ = 0;
  int bit_count_ = 0;
};

}  // namespace

NetworkWeights::NetworkWeights(std::string_view text) {
  using Shape = NetworkShape;
  WeightReader reader(text);
  embed = reader.shared_layer(BandFeatures::count, Shape::band_width);
  digest = reader.shared_layer(Shape::band_width, Shape::digest);
  wide = reader.wide_layer(Shape::digest * network_band_count + Shape::band_width + Shape::wide_width,
                           Shape::lstm_gates * Shape::wide_width);
  context = reader.wide_layer(Shape::wide_width, Shape::context * network_band_count);
  narrow = reader.shared_layer(2 * Shape::digest + Shape::context + 2 * Shape::band_width,
                               Shape::lstm_gates * Shape::band_width);
  blend = reader.shared_layer(2 * Shape::band_width, Shape::band_width);
  terms = reader.shared_layer(Shape::band_width, Shape::terms);
  if (!reader.is_at_end()) throw std::invalid_argument("the network has too many weights");
}

const NetworkWeights& NetworkWeights::automatic() {
  static const NetworkWeights weights({automatic_weights_text, sizeof automatic_weights_text - 1});
  return weights;
}

const NetworkWeights& NetworkWeights::speech() {
  static const NetworkWeights weights({speech_weights_text, sizeof speech_weights_text - 1});
  return weights;
}

}  // namespace tsm::denoise
