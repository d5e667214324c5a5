#include "denoise/network/network.h"

#include <algorithm>
#include <numeric>

#include "denoise/bands.h"

namespace tsm::denoise {
namespace {

constexpr int row_length = network_band_count;
static_assert(row_length == nn::block_size);

// The wide LSTM's input is the digests, and then the mean of the embeddings.
constexpr int pooled_start = NetworkLayers::digest_width * row_length;

// The narrow one's is the digest of the band below, and then these.
constexpr int digest_above_start = NetworkLayers::digest_width * row_length;
constexpr int context_start = digest_above_start + NetworkLayers::digest_width * row_length;
constexpr int embedded_start = context_start + NetworkLayers::context_width * row_length;

void clear_absent_bands(float* rows, int count, int bands) {
  for (int r = 0; r < count; ++r) std::fill_n(rows + r * row_length + bands, row_length - bands, 0.0F);
}

}  // namespace

Network::Network(const NetworkLayers& layers, int bands)
    : layers_(layers),
      bands_(bands),
      wide_(layers.wide),
      narrow_(layers.narrow),
      blended_(layers.blend.shape().outputs * row_length),
      terms_(layers.terms.shape().outputs * row_length) {}

void Network::reset() noexcept {
  wide_.reset();
  narrow_.reset();
}

std::span<const float> Network::step(std::span<const float> features) noexcept {
  embed(features);
  step_wide();
  step_narrow();
  // This reads the embeddings and the narrow LSTM's output, which follows them.
  layers_.blend.apply(narrow_.input() + embedded_start, blended_.data());
  layers_.terms.apply(blended_.data(), terms_.data());
  return terms_;
}

void Network::embed(std::span<const float> features) noexcept {
  float* embedded = narrow_.input() + embedded_start;
  std::ranges::copy(layers_.band_bias, embedded);
  layers_.embed.apply(features.data(), embedded);
  clear_absent_bands(embedded, NetworkLayers::band_width, bands_);
  layers_.digest.apply(embedded, wide_.input());
  clear_absent_bands(wide_.input(), NetworkLayers::digest_width, bands_);
}

void Network::step_wide() noexcept {
  for (int r = 0; r < NetworkLayers::band_width; ++r) {
    const float* row = narrow_.input() + embedded_start + r * row_length;
    wide_.input()[pooled_start + r] = std::reduce(row, row + row_length) / static_cast<float>(bands_);
  }
  layers_.context.apply(wide_.step(), narrow_.input() + context_start);
}

void Network::step_narrow() noexcept {
  for (int start = 0; start < pooled_start; start += row_length) {
    const float* digests = wide_.input() + start;
    std::copy_n(digests, row_length - 1, narrow_.input() + start + 1);
    std::copy_n(digests + 1, row_length - 1, narrow_.input() + digest_above_start + start);
  }
  narrow_.step();
}

}  // namespace tsm::denoise
