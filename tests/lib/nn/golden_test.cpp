// Each model, on every instruction set, against what PyTorch made of the same weights and input.
// tools/fit writes the files in golden/ whenever it exports weights.
#include <cmath>

#include "analysis/voice/mask_features.h"
#include "analysis/voice/mask_network.h"
#include "declick/classifier/classifier.h"
#include "denoise/network/band_features.h"
#include "denoise/network/bin_kernels.h"
#include "denoise/network/network.h"
#include "support/each_target.h"

namespace tsm::testing {
namespace {

constexpr nn::Tensor denoise_auto[] = {
#include "golden/denoise_auto.inc"
};
constexpr nn::Tensor denoise_speech[] = {
#include "golden/denoise_speech.inc"
};
constexpr nn::Tensor denoise_speech_low_latency[] = {
#include "golden/denoise_speech_low_latency.inc"
};
constexpr nn::Tensor voice_mask_normal[] = {
#include "golden/voice_mask_normal.inc"
};
constexpr nn::Tensor voice_mask_low_latency[] = {
#include "golden/voice_mask_low_latency.inc"
};
constexpr nn::Tensor declick_classifier[] = {
#include "golden/declick.inc"
};

constexpr int golden_steps = 40;

float golden_input(int step, int row, int column) {
  return static_cast<float>(std::sin(0.3 * step + row + 0.2 * column) / 2);
}

class Golden : public EachTarget {};
TSM_ON_EACH_TARGET(Golden);

void expect_terms(const denoise::NetworkLayers& layers, nn::Weights golden) {
  constexpr int bands = 25;
  constexpr int rows = denoise::BandFeatures::count;
  denoise::Network network(layers, bands);
  Samples features(rows * nn::block_size);
  std::span<const float> terms;
  for (int step = 0; step < golden_steps; ++step) {
    for (int row = 0; row < rows; ++row) {
      for (int b = 0; b < bands; ++b) {
        features[row * nn::block_size + b] =
            row == denoise::BandFeatures::present ? 0.7F : golden_input(step, row, b);
      }
    }
    terms = network.step(features);
  }
  const auto expected = nn::decode_values(golden, "output", denoise::Terms::count, bands);
  for (int i = 0; i < std::ssize(expected); ++i) {
    ASSERT_NEAR(terms[i / bands * nn::block_size + i % bands], expected[i], 0.005) << i;
  }
}

TEST_P(Golden, DenoiserForAnyAudio) { expect_terms(denoise::NetworkLayers::automatic(), denoise_auto); }

TEST_P(Golden, DenoiserForSpeech) {
  expect_terms(denoise::NetworkLayers::speech(false), denoise_speech);
  expect_terms(denoise::NetworkLayers::speech(true), denoise_speech_low_latency);
}

void expect_shares(bool low_latency, nn::Weights golden) {
  MaskNetwork network(low_latency);
  Rows<float> features(MaskFeatures::count, network.bins());
  Samples shares(network.bins());
  for (int step = 0; step < golden_steps; ++step) {
    for (int row = 0; row < features.count(); ++row) {
      for (int k = 0; k < network.bins(); ++k) features[row][k] = golden_input(step, row, k);
    }
    network.run(features, shares.data());
  }
  const auto expected = nn::decode_values(golden, "output", 1, network.bins());
  for (int k = 0; k < network.bins(); ++k) ASSERT_NEAR(shares[k], expected[k], 5e-4) << k;
}

TEST_P(Golden, VoiceMask) { expect_shares(false, voice_mask_normal); }
TEST_P(Golden, VoiceMaskForLowLatency) { expect_shares(true, voice_mask_low_latency); }

TEST_P(Golden, ClickClassifier) {
  const auto& networks = declick::ClassifierNetworks::fitted();
  const auto expected = nn::decode_values(declick_classifier, "output", 2, golden_steps);
  Samples features(declick::Features::count + declick::DamageHistory::count);
  for (int step = 0; step < golden_steps; ++step) {
    for (int row = 0; row < std::ssize(features); ++row) features[row] = 20 * golden_input(step, row, 0);
    EXPECT_NEAR(networks.alone.log_odds(features.data()), expected[step], 1e-3);
    EXPECT_NEAR(networks.in_context.log_odds(features.data()), expected[golden_steps + step], 1e-3);
  }
}

}  // namespace
}  // namespace tsm::testing
