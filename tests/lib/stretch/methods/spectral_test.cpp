#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "engine_run.h"
#include "quality.h"
#include "stretch/methods/engine_table.h"
#include "stretch/methods/spectral/phase_vocoder.h"
#include "stretch/methods/subband/subband_engine.h"
#include "tsm/stretcher.h"
#include "variants.h"

// What sets the subband and spectral methods apart.
namespace tsm::testing {
namespace {

constexpr int wide_rate = 16000;

Samples by(const char* method, double tempo, const Samples& input, int rate = wide_rate) {
  return stretched(input, rate, variant_settings(method, tempo));
}

double roughness_db(const char* method, const std::vector<double>& partials) {
  const Samples output = by(method, 0.6, chord(partials, 1, wide_rate));
  return spurious_db(between(output, 0.3, 1.3, wide_rate), partials, 6, wide_rate);
}

// The share of a hit's energy that comes out within 12 ms of its mapped time, the chord under it aside.
double hit_on_time(const char* method, double tempo) {
  const Samples output =
      by(method, tempo, mixed(hits({0.4}, 0.8, wide_rate, 1), tone(110, 0.8, wide_rate, 0.05F)));
  Samples treble(output.size());
  for (std::size_t i = 2; i < output.size(); ++i) treble[i] = output[i] - 2 * output[i - 1] + output[i - 2];
  const auto energy = [&](double before, double after) {
    const Signal part = between(treble, 0.4 / tempo - before, 0.4 / tempo + after, wide_rate);
    return std::pow(rms(part), 2) * static_cast<double>(part.size());
  };
  return energy(0.002, 0.01) / energy(0.15, 0.15);
}

Samples breathy_voice(double seconds) {
  return mixed(voice(110, seconds, 8000), noise(seconds, 8000, 1, 1e-4F));
}

TEST(Subband, KeepsAChordThatNoOneSpliceFits) {
  const std::vector<double> partials{131, 523.3, 1108.7, 2093, 3520.5};
  EXPECT_LT(roughness_db("subband", partials), roughness_db("sola", partials) - 8);
  const std::vector<double> far_apart{523.3, 1975.5, 3136, 4698.6};
  for (const char* layout : {"subband+sasola", "subband+vsola"}) {
    EXPECT_LT(roughness_db(layout, far_apart), roughness_db("sola", far_apart) - 3) << layout;
  }
}

TEST(Subband, TheBandsAddUpToTheInput) {
  const Samples input = noise(0.3, wide_rate, 2);
  for (const char* layout : {"subband", "subband+sasola", "subband+vsola"}) {
    const std::unique_ptr<Engine> engine = make_engine({wide_rate, 1}, variant_settings(layout, 1));
    EXPECT_LT(error_db(input, run_engine(*engine, input, steady_map(1))), -100) << layout;
  }
}

TEST(Subband, MaskedBandsFollowTheLoudOne) {
  const Samples input = mixed(tone(110, 1, wide_rate), noise(1, wide_rate, 3, 1e-5F));
  const std::unique_ptr<Engine> engine = make_engine({wide_rate, 1}, variant_settings("subband", 0.7));
  const auto& bands = dynamic_cast<SubbandEngine&>(*engine);
  int renders = 0;
  int together = 0;
  run_engine(*engine, input, steady_map(0.7), [&](int /*frames*/) {
    ++renders;
    if (bands.shift_of(0) == bands.shift_of(bands.bands() - 1)) ++together;
  });
  EXPECT_GT(together, renders * 9 / 10);
}

TEST(Attacks, ArePlayedOnceAndOnTimeByTheMethodsThatHoldThem) {
  for (const double tempo : {0.4, 1.7}) {
    for (const char* method : {"subband", "vocoder", "vocoder+multi", "sinusoidal"}) {
      EXPECT_GT(hit_on_time(method, tempo), 0.95) << method << " at " << tempo;
    }
    EXPECT_LT(hit_on_time("vocoder+no-reset", tempo), 0.8) << tempo;
  }
}

TEST(Vocoder, LockingKeepsAGlidingPartialWhole) {
  const Samples input = sweep(400, 900, 1, wide_rate);
  const auto error = [&](const char* method) {
    return spectrogram_error_db(input, by(method, 0.6, input), 0.6, 512);
  };
  EXPECT_LT(error("vocoder+loose"), error("vocoder+none") - 6);
  EXPECT_LT(error("vocoder"), error("vocoder+none") - 6);
  EXPECT_LT(error("vocoder+scaled"), error("vocoder+none") - 6);
}

TEST(Vocoder, ScaledLockingScalesThePhaseDifferencesAroundAPeak) {
  SampleQueue input(1, 1024);
  input.append(sweep(900, 1100, 1024.0 / 8000, 8000));
  for (const auto& [lock, scale] :
       {std::pair{PhaseLock::identity, 1.0}, std::pair{PhaseLock::scaled, 4.0 / 3}}) {
    PhaseVocoder vocoder(1, 128, 4);
    vocoder.restart(input, 448);
    vocoder.advance(input, 512, lock, 0.5);
    const Complex before = vocoder.spectra()[0][66] / vocoder.spectra()[0][64];
    const Complex after = before * vocoder.rotations()[66] / vocoder.rotations()[64];
    EXPECT_NEAR(std::arg(after) / std::arg(before), scale, 1e-3);
  }
}

TEST(Vocoder, SeveralResolutionsPartCloseBassAndFollowFastTreble) {
  const std::vector<double> close{110, 146.8};
  EXPECT_LT(roughness_db("vocoder+multi", close), roughness_db("vocoder", close) - 6);
  const Samples input = sweep(3000, 7000, 0.4, wide_rate);
  const Samples ideal = sweep(3000, 7000, 0.8, wide_rate);
  const auto error = [&](const char* method) {
    return spectrogram_error_db(ideal, by(method, 0.5, input), 1, 256);
  };
  EXPECT_LT(error("vocoder+multi"), error("vocoder") - 3);
}

TEST(Hybrid, ReturnsToPlainCopiesOfTheInputNearTempoOne) {
  const Samples input = noise(2, 8000, 4);
  const auto longest_copy = [&](const char* method) {
    const Samples output = by(method, 1.02, input, 8000);
    int longest = 0;
    for (int shift = 1; shift < 400; ++shift) {
      int run = 0;
      for (int i = 0; i + shift < 15000; i += 8) {
        run = std::abs(output[i] - input[i + shift]) < 1e-5F ? run + 8 : 0;
        longest = std::max(longest, run);
      }
    }
    return longest / 8000.0;
  };
  EXPECT_GT(longest_copy("hybrid"), 0.2);
  EXPECT_LT(longest_copy("vocoder"), 0.01);
}

TEST(Hybrid, MovesThePhaseTowardTheInputsByNoMoreThanItsTolerance) {
  SampleQueue input(1, 1024);
  input.append(tone(1000, 1024.0 / 8000, 8000));
  for (const float angle : {-2.0F, -0.1F, 0.5F}) {
    PhaseVocoder vocoder(1, 128, 4);
    vocoder.restart(input, 512);
    std::ranges::fill(vocoder.rotations(), std::polar(1.0F, angle));
    EXPECT_EQ(vocoder.pull_toward_input(0.27F), std::abs(angle) < 0.27F);
    EXPECT_NEAR(std::arg(vocoder.rotations()[64]), angle - std::clamp(angle, -0.27F, 0.27F), 1e-5);
  }
}

TEST(Iterative, ComesCloserToTheMagnitudesThanItsFirstGuess) {
  const Samples input = mixed(voice(120, 0.8, 8000), noise(0.8, 8000, 5, 0.05F));
  const auto error = [&](const char* method) {
    return spectrogram_error_db(input, by(method, 0.5, input, 8000), 0.5, 512);
  };
  EXPECT_LT(error("iterative"), error("vocoder+no-reset") - 3);
}

TEST(Sinusoidal, KeepsTheShapeOfAVoicesPulses) {
  const Samples input = breathy_voice(1.5);
  const auto loss = [&](const char* method) {
    return pulse_loss_db(input, by(method, 0.6, input, 8000), 0.6);
  };
  EXPECT_LT(loss("sinusoidal"), loss("vocoder") / 2);
}

TEST(Sinusoidal, SlowedNoiseDoesNotRing) {
  const Samples input = noise(0.4, wide_rate, 6);
  // How much power lies in the loudest narrow bins of a long window.
  const auto ringing = [&](const char* method) {
    const Samples output = by(method, 0.125, input);
    SampleQueue queue(1, static_cast<int>(output.size()));
    queue.append(output);
    HannStft stft(1, 2048, 4);
    Rows<Complex> spectrum = stft.make_spectra();
    stft.analyse(queue, queue.end() / 2, spectrum);
    double second = 0;
    double fourth = 0;
    for (const Complex bin : spectrum[0]) {
      second += std::norm(bin);
      fourth += std::pow(std::norm(bin), 2);
    }
    return fourth * stft.bins() / (second * second);
  };
  // White noise gives 2.
  EXPECT_LT(ringing("sinusoidal"), 3);
  EXPECT_GT(ringing("vocoder"), 4);
}

TEST(Expansion, GivesTheVeryWaveOfALongerTone) {
  for (const int factor : {2, 3, 7}) {
    const Samples output = by("expansion", 1.0 / factor, tone(431, 0.4, wide_rate));
    const Samples ideal = tone(431, 0.4 * factor, wide_rate);
    const auto middle = [&](Signal signal) { return between(signal, 0.1 * factor, 0.3 * factor, wide_rate); };
    EXPECT_LT(error_db(middle(ideal), middle(output)), -20) << factor;
  }
}

TEST(Expansion, StaysWithinItsReachWhereverTheTempoDrops) {
  const Samples input = tone(300, 0.05, 12000);
  const std::unique_ptr<Engine> engine = make_engine({12000, 1}, variant_settings("expansion", 1));
  for (int change = 110; change < 550; change += 12) {
    FrameMap map;
    map.change_tempo(change, Ratio(1, 20));
    const Samples expected = run_engine(*engine, input, map);
    EXPECT_TRUE(run_engine(*engine, input, map, {}, std::nanf("")) == expected) << change;
  }
}

TEST(Expansion, RefusesOtherTemposAndSaysWhichItTakes) {
  for (const double tempo : {2.0, 0.8, 2.0 / 3, 1.0 / 21}) {
    try {
      const Stretcher stretcher({}, variant_settings("expansion", tempo));
      ADD_FAILURE() << tempo;
    } catch (const std::invalid_argument& error) {
      EXPECT_NE(std::string(error.what()).find("1, 1/2, 1/3"), std::string::npos);
    }
    EXPECT_FALSE(Stretcher({8000, 1}, variant_settings("expansion", 0.5)).set_tempo(Ratio(tempo)));
  }
}

}  // namespace
}  // namespace tsm::testing
