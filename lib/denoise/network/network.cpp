#include "denoise/network/network.h"

#include <algorithm>
#include <numeric>

#include "denoise/bands.h"
#include "denoise/network/network_kernels.h"

namespace tsm::denoise {
namespace {

using layers::row_length;
static_assert(row_length == network_band_count);

// Where the parts of the wide LSTM's input start, after the digests.
constexpr int pooled_start = NetworkShape::digest * row_length;
constexpr int wide_hidden_start = pooled_start + NetworkShape::band_width;

// And those of the narrow one's, after the digest of the band below.
constexpr int digest_above_start = NetworkShape::digest * row_length;
constexpr int context_start = digest_above_start + NetworkShape::digest * row_length;
constexpr int embedded_start = context_start + NetworkShape::context * row_length;
constexpr int narrow_hidden_start = embedded_start + NetworkShape::band_width * row_length;

void apply_shared(const SharedLayer& layer, const float* rows, float* out) {
  std::ranges::copy(layer.biases, out);
  layers::mix_rows(layer.weights.data(), rows, layer.inputs, out, layer.outputs);
}

void apply_wide(const WideLayer& layer, const float* values, float* out) {
  for (int o = 0; o < layer.outputs; o += row_length) {
    layers::sum_rows(values, &layer.weights[o * layer.inputs], layer.inputs, out + o);
  }
  for (int o = 0; o < layer.outputs; ++o) out[o] = out[o] * layer.scales[o] + layer.biases[o];
}

void rectify(float* values, int count) {
  for (int i = 0; i < count; ++i) values[i] = values[i] > 0 ? values[i] : 0;
}

void clear_absent_bands(float* rows, int count, int bands) {
  for (int r = 0; r < count; ++r) std::fill_n(rows + r * row_length + bands, row_length - bands, 0.0F);
}

}  // namespace

Network::Network(const NetworkWeights& weights, int bands)
    : weights_(weights),
      bands_(bands),
      wide_input_(weights.wide.inputs),
      wide_cells_(NetworkShape::wide_width),
      narrow_input_(weights.narrow.inputs * row_length),
      narrow_cells_(NetworkShape::band_width * row_length),
      gates_(std::max(weights.wide.biases.size(), weights.narrow.biases.size())),
      blended_(weights.blend.biases.size()),
      terms_(weights.terms.biases.size()) {}

void Network::reset() noexcept {
  for (auto* state : {&wide_input_, &wide_cells_, &narrow_input_, &narrow_cells_}) {
    std::ranges::fill(*state, 0.0F);
  }
}

std::span<const float> Network::step(std::span<const float> features) noexcept {
  embed(features);
  step_wide();
  step_narrow();
  apply_shared(weights_.blend, &narrow_input_[embedded_start], blended_.data());
  rectify(blended_.data(), static_cast<int>(blended_.size()));
  apply_shared(weights_.terms, blended_.data(), terms_.data());
  return terms_;
}

void Network::embed(std::span<const float> features) noexcept {
  float* embedded = &narrow_input_[embedded_start];
  apply_shared(weights_.embed, features.data(), embedded);
  rectify(embedded, NetworkShape::band_width * row_length);
  clear_absent_bands(embedded, NetworkShape::band_width, bands_);
  apply_shared(weights_.digest, embedded, wide_input_.data());
  clear_absent_bands(wide_input_.data(), NetworkShape::digest, bands_);
}

void Network::step_wide() noexcept {
  for (int r = 0; r < NetworkShape::band_width; ++r) {
    const float* row = &narrow_input_[embedded_start + r * row_length];
    wide_input_[pooled_start + r] = std::reduce(row, row + row_length) / static_cast<float>(bands_);
  }
  float* hidden = &wide_input_[wide_hidden_start];
  apply_wide(weights_.wide, wide_input_.data(), gates_.data());
  layers::step_cells(gates_.data(), wide_cells_.data(), hidden, NetworkShape::wide_width);
  apply_wide(weights_.context, hidden, &narrow_input_[context_start]);
}

void Network::step_narrow() noexcept {
  for (int start = 0; start < pooled_start; start += row_length) {
    std::copy_n(&wide_input_[start], row_length - 1, &narrow_input_[start + 1]);
    std::copy_n(&wide_input_[start + 1], row_length - 1, &narrow_input_[digest_above_start + start]);
  }
  apply_shared(weights_.narrow, narrow_input_.data(), gates_.data());
  layers::step_cells(gates_.data(), narrow_cells_.data(), &narrow_input_[narrow_hidden_start],
                     static_cast<int>(narrow_cells_.size()));
}

}  // namespace tsm::denoise
