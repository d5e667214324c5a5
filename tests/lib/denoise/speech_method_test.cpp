#include <gtest/gtest.h>

#include "denoising.h"

namespace tsm::testing {
namespace {

Samples voices_of(const Samples& input, int sample_rate = rate) {
  return denoised(input, with_method(DenoiseMethod::speech), {sample_rate, 1});
}

TEST(SpeechMethod, CleansAVoiceAtEveryRate) {
  for (const int sample_rate : {8000, 11025, 22050, 32000, 44100, 96000, 192000}) {
    const Samples speech = phrases(2, sample_rate);
    const Samples input = mixed(speech, noise(2, sample_rate, 1, 0.03F));
    const Samples output = voices_of(input, sample_rate);
    EXPECT_LT(error_db(speech, output), error_db(speech, input) - 5) << sample_rate;
    EXPECT_LT(change_db(input, output, 1.7, 1.9, sample_rate), -18) << sample_rate;
  }
}

TEST(SpeechMethod, LowersNoiseThatComesAndGoesAtOnce) {
  const auto gusts = [](double time) { return std::fmod(time, 1.5) > 0.65 ? 1 : 0.03; };
  const Samples speech = phrases(6);
  const Samples input = mixed(speech, shaped(band_of(noise(6, rate, 1, 0.1F), 30, 2500), gusts));
  const double improvement = improvement_db(speech, input, voices_of(input), 0, 6);
  EXPECT_GT(improvement, 3);
  EXPECT_GT(improvement, improvement_db(speech, input, denoised(input), 0, 6) + 1);
}

TEST(SpeechMethod, LowersClatterBetweenWords) {
  const Samples clatter = scaled(hits({0.8, 1.75, 2.85, 3.8}, 4, rate, 1), 0.3F);
  const Samples input = mixed(mixed(phrases(4), clatter), noise(4, rate, 1, 0.002F));
  const Samples output = voices_of(input);
  for (const int second : {1, 2, 3}) EXPECT_LT(change_db(input, output, second + 0.7, second + 0.95), -4);
}

TEST(SpeechMethod, KeepsACleanVoiceAtAnyLevel) {
  for (const float gain : {0.03F, 0.3F, 2.0F}) {
    const Samples speech = scaled(phrases(3), gain);
    EXPECT_LT(error_db(speech, voices_of(speech)), -20) << gain;
  }
}

}  // namespace
}  // namespace tsm::testing
