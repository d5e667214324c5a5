#include <gtest/gtest.h>

#include <numbers>

#include "denoising.h"

namespace tsm::testing {
namespace {

Samples voices_of(const Samples& input, int sample_rate = rate,
                  DenoiseLatency latency = DenoiseLatency::normal) {
  return denoised(input, with_method(DenoiseMethod::speech), {sample_rate, 1}, latency);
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

// A second of silence, and then one note whose pitch swings by that share.
Samples sung_note(double hertz, double vibrato, double seconds) {
  using std::numbers::pi;
  Samples note(std::lround(seconds * rate));
  double phase = 0;
  for (std::size_t i = 0; i < note.size(); ++i) {
    const double time = static_cast<double>(i) / rate;
    phase +=
        2 * pi * hertz * (1 + vibrato * std::sin(2 * pi * 5.5 * time) + 0.003 * std::sin(7 * time)) / rate;
    for (int k = 1; k <= 8; ++k) note[i] += 0.08 * std::min(time / 0.05, 1.0) * std::sin(k * phase) / (k * k);
  }
  return joined(Samples(rate), note);
}

TEST(SpeechMethod, KeepsAHeldSungNote) {
  for (const auto& [hertz, vibrato] : {std::pair{165.0, 0.02}, {415.0, 0.003}}) {
    const Samples song = sung_note(hertz, vibrato, 4);
    const Samples input = mixed(song, noise(5, rate, 1, 0.003F));
    for (const DenoiseLatency latency : both_latencies) {
      const Samples output = voices_of(input, rate, latency);
      EXPECT_LT(change_db(input, output, 0.5, 0.9), -15);
      for (int half = 2; half < 10; ++half) {
        EXPECT_GT(change_db(song, output, half / 2.0, (half + 1) / 2.0), -2) << hertz << " Hz, " << half;
      }
    }
  }
}

TEST(SpeechMethod, KeepsLaughter) {
  const auto calls = [](double time) { return std::max(std::sin(2 * std::numbers::pi * 5 * time), 0.0); };
  const Samples breath = band_of(noise(1.4, rate, 2, 0.08F), 500, 3000);
  const Samples laugh =
      joined(Samples(rate), shaped(mixed(scaled(voice(290, 1.4, rate), 0.5F), breath), calls));
  for (const DenoiseLatency latency : both_latencies) {
    EXPECT_GT(change_db(laugh, voices_of(mixed(laugh, noise(2.4, rate, 1, 0.003F)), rate, latency), 1, 2.4),
              -2);
  }
}

TEST(SpeechMethod, KeepsTheSThatStartsAWord) {
  // Each phrase but the first starts with 0.15 s of it.
  const auto swell = [](double time) {
    return std::sin(std::numbers::pi * std::max((std::fmod(time, 1.0) - 0.85) / 0.15, 0.0));
  };
  const Samples hiss = shaped(band_of(noise(3, rate, 2, 0.06F), 4500, 7500), swell);
  const Samples input = mixed(mixed(phrases(3), hiss), noise(3, rate, 1, 0.003F));
  for (const DenoiseLatency latency : both_latencies) {
    const Samples output = voices_of(input, rate, latency);
    for (const int second : {0, 1}) EXPECT_GT(change_db(hiss, output, second + 0.85, second + 0.99), -2);
  }
}

}  // namespace
}  // namespace tsm::testing
