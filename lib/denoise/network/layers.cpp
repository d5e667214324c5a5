#include "denoise/network/layers.h"

#include "denoise/network/band_features.h"
#include "denoise/network/bin_kernels.h"
#include "nn/recurrent.h"

namespace tsm::denoise {
namespace {

constexpr nn::Tensor automatic_tensors[] = {
#include "denoise/network/auto_weights.inc"
};
constexpr nn::Tensor speech_tensors[] = {
#include "denoise/network/speech_weights.inc"
};
constexpr nn::Tensor speech_low_latency_tensors[] = {
#include "denoise/network/speech_low_latency_weights.inc"
};

template <const auto& tensors>
const NetworkLayers& decoded_layers() {
  static const NetworkLayers layers(tensors);
  return layers;
}

}  // namespace

NetworkLayers::NetworkLayers(nn::Weights weights)
    : embed(weights, "embed", {BandFeatures::count, band_width, nn::Activation::relu},
            nn::SharedDense::Bias::none),
      band_bias(nn::decode_values(weights, "band_bias", band_width, network_band_count)),
      digest(weights, "digest", {band_width, digest_width}),
      wide(weights, "wide", nn::lstm_shape(digest_width * network_band_count + band_width, wide_width)),
      context(weights, "context", {wide_width, context_width * network_band_count}),
      narrow(weights, "narrow", nn::lstm_shape(2 * digest_width + context_width + band_width, band_width)),
      blend(weights, "blend", {2 * band_width, band_width, nn::Activation::relu}),
      terms(weights, "terms", {band_width, Terms::count}) {}

const NetworkLayers& NetworkLayers::automatic() { return decoded_layers<automatic_tensors>(); }

const NetworkLayers& NetworkLayers::speech(bool low_latency) {
  return low_latency ? decoded_layers<speech_low_latency_tensors>() : decoded_layers<speech_tensors>();
}

}  // namespace tsm::denoise
