#include <gtest/gtest.h>

#include "denoise/framing.h"
#include "denoising.h"

namespace tsm::testing {
namespace {

Samples denoised_live(const Samples& input, const DenoiseSettings& settings = {}) {
  return denoised(input, settings, {rate, 1}, DenoiseLatency::low);
}

TEST(LowLatency, IsAtMost25MillisecondsAtEveryRate) {
  for (int sample_rate = 8000; sample_rate <= 192000; sample_rate += 25) {
    ASSERT_LE(denoise::Framing({sample_rate, 1}, true).synthesis_size, sample_rate / 40) << sample_rate;
  }
  for (const int sample_rate : {8000, 44100, 48000}) {
    Denoiser denoiser({sample_rate, 1}, {}, DenoiseLatency::low);
    EXPECT_LE(denoiser.latency(), sample_rate / 40U);
    const Samples input = noise(0.2, sample_rate, 1);
    Samples output;
    for (std::size_t fed = 0; fed + 37 <= input.size(); fed += 37) {
      feed(denoiser, 1, std::span(input).subspan(fed, 37), output);
      ASSERT_LE(fed + 37, output.size() + denoiser.latency()) << sample_rate;
    }
  }
}

TEST(LowLatency, EveryMethodHelpsAndIsTheSameInAnyBlocks) {
  const Samples speech = phrases(3);
  const Samples input = mixed(speech, noise(3, rate, 1, 0.02F));
  for (const DenoiseMethod method : all_methods) {
    Denoiser denoiser({rate, 1}, with_method(method), DenoiseLatency::low);
    const Samples output = process(denoiser, 1, input);
    const double least = method == DenoiseMethod::automatic || method == DenoiseMethod::speech ? 6 : 3;
    EXPECT_GT(improvement_db(speech, input, output, 1, 3), least) << static_cast<int>(method);
    denoiser.reset_at(123457);
    EXPECT_EQ(process_in_random_blocks(denoiser, 1, input, 2), output);
  }
}

// This fails unless the two windows multiply and overlap to exactly 1.
TEST(LowLatency, AnEvenGainOnlyScalesTheInput) {
  DenoiseSettings settings = with_method(DenoiseMethod::wiener);
  settings.smoothing = 0;
  settings.profile = NoiseProfile({{0, 0}, {rate, 0}});
  const Samples input = noise(0.5, rate, 1);
  EXPECT_LT(error_db(scaled(input, 0.1F), denoised_live(input, settings)), -90);
}

TEST(LowLatency, AutoKeepsCleanAudioAndTakesOutHum) {
  for (const Samples& input :
       {phrases(3), chord({55, 110, 165, 220, 277.2, 329.6}, 3, rate), tone(1000, 3, rate)}) {
    EXPECT_LT(error_db(between(input, 0.5, 3, rate), between(denoised_live(input), 0.5, 3, rate)), -25)
        << dominant_hertz(input, rate);
  }
  const Samples hummed = mixed(phrases(3), chord({50, 100, 150, 250}, 3, rate, 0.01F));
  EXPECT_LT(change_db(hummed, denoised_live(hummed), 2.7, 2.95), -12);
}

}  // namespace
}  // namespace tsm::testing
