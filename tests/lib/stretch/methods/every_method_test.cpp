#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>

#include "engine_run.h"
#include "stretch/methods/engine_table.h"
#include "support/allocation_counter.h"
#include "support/measures.h"
#include "support/streaming.h"
#include "tsm/stretcher.h"
#include "variants.h"

namespace tsm::testing {
namespace {

class EveryMethod : public ::testing::TestWithParam<std::string> {
 protected:
  static constexpr int rate = 16000;

  static bool is(const char* name) { return GetParam() == name; }
  /// These make no attempt to keep a partial whole across frames.
  static bool breaks_partials() { return is("ola") || is("vocoder+none"); }
  /// The nearest that the method takes.
  static double usable(double tempo) {
    return is("expansion") ? 1 / std::clamp(std::ceil(1 / tempo), 1.0, 20.0) : tempo;
  }
  static StretchSettings at(double tempo) { return variant_settings(GetParam(), usable(tempo)); }
  static std::vector<double> usual_tempos() {
    return is("expansion") ? std::vector{0.5, 1.0 / 3} : std::vector{0.5, 24.0 / 25, 1.5};
  }

  /// A voice, a chord, noise and attacks, so that every branch has work.
  static Samples busy_signal(double seconds, int sample_rate = rate) {
    Samples signal = mixed(voice(120, seconds, sample_rate),
                           hits({0.3 * seconds, 0.8 * seconds}, seconds, sample_rate, 1));
    signal = mixed(signal, chord({220, 1730}, seconds / 2, sample_rate, 0.03F));
    return mixed(signal, noise(seconds, sample_rate, 2, 0.002F));
  }
};

TEST_P(EveryMethod, GivesTheExactLength) {
  for (const double tempo : {0.73, 1001.0 / 960, 3.0}) {
    const StretchSettings settings = at(tempo);
    Stretcher stretcher({8000, 1}, settings);
    for (const int frames : {0, 1, 100, 2001}) {
      stretcher.reset();
      EXPECT_EQ(std::ssize(process(stretcher, 1, Samples(frames, 0.1F))),
                settings.tempo.inverse().times(frames));
    }
  }
}

TEST_P(EveryMethod, KeepsThePitchAndLevelOfATone) {
  for (const double tempo : usual_tempos()) {
    for (const double hertz : {147.0, 1013.0}) {
      SCOPED_TRACE(::testing::Message() << hertz << " Hz at tempo " << tempo);
      const Samples output = stretched(tone(hertz, 0.7 * tempo, rate), rate, at(tempo));
      const Signal middle = between(output, 0.15, 0.55, rate);
      // Each splice of plain overlap-add may slip by half a cycle.
      EXPECT_NEAR(dominant_hertz(middle, rate), is("resample") ? hertz * tempo : hertz,
                  is("ola") ? 20 : 0.004 * hertz);
      EXPECT_NEAR(decibels(rms(middle) * std::sqrt(2) / 0.5), 0, breaks_partials() ? 3 : 0.3);
    }
  }
}

TEST_P(EveryMethod, KeepsTheLevelOfAVoiceAndOfNoise) {
  for (const double tempo : usual_tempos()) {
    SCOPED_TRACE(tempo);
    const auto change = [&](const Samples& input) {
      return decibels(rms(stretched(input, rate, at(tempo))) / rms(input));
    };
    EXPECT_NEAR(change(voice(130, 2.0 / 3, rate)), 0, breaks_partials() ? 4 : 1);
    EXPECT_NEAR(change(noise(0.5, rate, 3)), 0, is("vocoder+none") ? 4 : 2.2);
  }
}

TEST_P(EveryMethod, PutsAudioWhereTheTimeMapSays) {
  Samples input(rate / 2);
  const Samples burst = tone(500, 0.15, rate);
  input.insert(input.begin() + rate / 4, burst.begin(), burst.end());
  for (const double tempo : usual_tempos()) {
    const Samples output = stretched(input, rate, at(tempo));
    double moment = 0;
    double energy = 0;
    for (std::size_t i = 0; i < output.size(); ++i) {
      moment += static_cast<double>(i) * output[i] * output[i];
      energy += output[i] * output[i];
    }
    EXPECT_NEAR(moment / energy / rate * tempo, 0.325, is("laroche") ? 0.03 : 0.015) << tempo;
  }
}

TEST_P(EveryMethod, LinksTheChannels) {
  const Samples signal = busy_signal(0.4);

  for (const std::vector<float>& gains : {std::vector{1.0F, -1.0F}, std::vector{0.0F, 1.0F, 0.5F}}) {
    std::vector<Samples> channels;
    channels.reserve(gains.size());
    for (const float gain : gains) channels.push_back(scaled(signal, gain));
    const int count = static_cast<int>(gains.size());
    Stretcher stretcher({rate, count}, at(0.8));
    const Samples output = process(stretcher, count, interleave(channels));
    const Samples second = scaled(channel_of(output, 1, count), 1 / gains[1]);
    EXPECT_NEAR(decibels(rms(second) / rms(signal)), 0, breaks_partials() ? 4 : 1.5);
    for (int c = 0; c < count; ++c) {
      EXPECT_LT(peak(mixed(channel_of(output, c, count), scaled(second, -gains[c]))), 1e-6)
          << "channel " << c;
    }
  }
}

TEST_P(EveryMethod, DoesNotDependOnBlocksOrOnWhatCameBeforeAReset) {
  const Samples input = interleave({busy_signal(0.3), noise(0.3, rate, 4, 0.01F)});
  for (const double tempo : {0.7, 2.3}) {
    Stretcher stretcher({rate, 2}, at(tempo));
    const Samples expected = process(stretcher, 2, input, 100000);
    stretcher.reset();
    EXPECT_EQ(process(stretcher, 2, input, 1), expected);
    stretcher.reset();
    Samples dropped;
    feed(stretcher, 2, noise(0.5, rate, 5), dropped);
    stretcher.reset();
    EXPECT_EQ(process_in_random_blocks(stretcher, 2, input, 6), expected);
  }
}

TEST_P(EveryMethod, FollowsTempoChangesWithoutAClick) {
  const Samples input = tone(210, 0.9, rate);
  const std::array tempos = is("expansion") ? std::array{1.0, 0.5, 1.0 / 3} : std::array{1.0, 1.2, 0.9};
  Stretcher stretcher({rate, 1}, at(1));
  Samples output;
  double length = 0;
  for (std::size_t step = 0; step < 9; ++step) {
    ASSERT_TRUE(stretcher.set_tempo(Ratio(tempos[step % 3])));
    feed(stretcher, 1, std::span(input).subspan(step * rate / 10, rate / 10), output);
    length += 0.1 * rate / tempos[step % 3];
  }
  drain(stretcher, 1, output);
  EXPECT_NEAR(static_cast<double>(output.size()), length, 1);
  const Signal steady = between(output, 0, length / rate - 0.2, rate);
  EXPECT_LT(sharpest_bend(steady), 2 * sharpest_bend(input));
  EXPECT_NEAR(decibels(rms(steady) / rms(input)), 0, breaks_partials() ? 3 : 0.5);
}

TEST_P(EveryMethod, StartsAtFullLevel) {
  for (const double tempo : usual_tempos()) {
    const Samples output = stretched(tone(500, 0.2, rate), rate, at(tempo));
    EXPECT_NEAR(decibels(rms(between(output, 0.01, 0.02, rate)) * std::sqrt(2) / 0.5), 0, 3) << tempo;
  }
}

TEST_P(EveryMethod, GivesAudioAtExtremeTemposAndRates) {
  for (const int sample_rate : {8000, 192000}) {
    for (const double tempo : {0.05, 32.0}) {
      // Long enough for the slowest method to splice a few times.
      const double seconds = tempo < 1 ? 0.01 : is("expansion") ? 0.1 : 1.6;
      const Samples input = tone(tempo < 1 ? 900 : 100, seconds, sample_rate);
      const Samples output = stretched(input, sample_rate, at(tempo));
      SCOPED_TRACE(::testing::Message() << sample_rate << " Hz at tempo " << tempo);
      EXPECT_EQ(std::ssize(output), at(tempo).tempo.inverse().times(std::ssize(input)));
      EXPECT_GT(rms(output), 0.03);
      EXPECT_LT(peak(output), 1.5);
    }
  }
}

TEST_P(EveryMethod, RecoversFromHostileSamples) {
  using Limits = std::numeric_limits<float>;
  const Samples clean = tone(300, 1.1, 8000);
  Samples input = clean;
  std::fill_n(input.begin() + 400, 600, 0.0F);
  std::fill_n(input.begin() + 1000, 600, Limits::denorm_min());
  for (int i = 1600; i < 2400; ++i) input[i] = i % 14 < 7 ? Limits::max() : Limits::lowest();
  input[100] = Limits::quiet_NaN();
  input[2600] = Limits::infinity();
  const Samples output = stretched(input, 8000, at(0.8));
  EXPECT_TRUE(all_finite(output));
  const Signal late = between(output, 0.8 / usable(0.8), 1 / usable(0.8), 8000);
  // Without locking, the bins of a partial never find each other again.
  EXPECT_NEAR(decibels(rms(late) / rms(clean)), 0, is("vocoder+none") ? 20 : is("ola") ? 3 : 0.5);
  EXPECT_EQ(peak(stretched(Samples(2000), 8000, at(0.8))), 0);
}

TEST_P(EveryMethod, NeitherAllocatesNorHoldsBackMoreThanItsLatency) {
  const Samples input = interleave({busy_signal(0.4, 44100), noise(0.4, 44100, 7, 0.01F)});
  Samples block(8192);
  std::size_t usual_latency = 0;
  for (const bool low_latency : {false, true}) {
    StretchSettings settings = at(0.8);
    settings.low_latency = low_latency;
    Stretcher stretcher({44100, 2}, settings);
    if (low_latency && !is("resample") && !is("auto")) {
      EXPECT_LT(stretcher.latency(), usual_latency);
    }
    usual_latency = stretcher.latency();

    const std::size_t allocations = allocation_count();
    double most_excess = -1;
    std::size_t written = 0;
    std::size_t delivered = 0;
    while (written < input.size() / 2) {
      written += stretcher.write(std::span(input).subspan(2 * written, 2 * 49));
      while (const std::size_t frames = stretcher.read(block)) delivered += frames;
      const double owed =
          static_cast<double>(written) / settings.tempo.value() - static_cast<double>(delivered);
      most_excess = std::max(most_excess, owed - static_cast<double>(stretcher.latency()));
    }
    stretcher.set_tempo(Ratio(1, 3));
    stretcher.write(std::span(input).first(1000));
    stretcher.finish();
    while (stretcher.read(block) > 0) {
    }
    stretcher.reset();
    EXPECT_EQ(allocation_count(), allocations);
    EXPECT_LE(most_excess, 0);
  }
}

// Tempos from 1/16 to 128 that change without warning.
FrameMap wild_map(unsigned seed, std::int64_t frames, const std::function<double(double)>& usable) {
  std::mt19937 random(seed);
  FrameMap map;
  for (double input = 0; input < static_cast<double>(frames);) {
    const double tempo = usable(std::exp2(static_cast<int>(random() % 12) - 4));
    map.change_tempo(input, Ratio(tempo));
    input += std::ceil(std::min(tempo * static_cast<double>(20 + random() % 500), 3000.0));
  }
  return map;
}

TEST_P(EveryMethod, ReadsNothingOutsideItsReach) {
  const Samples input = busy_signal(is("expansion") ? 0.4 : 2, 8000);
  for (const unsigned seed : {1, 2}) {
    StretchSettings settings = at(1);
    settings.low_latency = seed == 2;
    const FrameMap map = wild_map(seed, std::ssize(input), usable);
    const std::unique_ptr<Engine> engine = make_engine({8000, 1}, settings);
    const Samples expected = run_engine(*engine, input, map);
    EXPECT_TRUE(run_engine(*engine, input, map, {}, std::nanf("")) == expected) << "seed " << seed;
  }
}

std::vector<std::string> variant_names() {
  std::vector<std::string> names;
  for (const Variant& variant : all_variants()) names.push_back(variant.name);
  return names;
}

INSTANTIATE_TEST_SUITE_P(, EveryMethod, ::testing::ValuesIn(variant_names()), [](const auto& named) {
  std::string name = named.param;
  std::ranges::replace_if(
      name, [](char letter) { return letter == '-' || letter == '+'; }, '_');
  return name;
});

TEST(Methods, AreAllListedAndNoTwoAreTheSame) {
  ASSERT_EQ(plain_methods().size(), static_cast<std::size_t>(StretchMethod::expansion) + 1);
  const Samples input =
      mixed(mixed(voice(120, 0.5, 16000), hits({0.3}, 0.5, 16000, 1)), noise(0.5, 16000, 2, 0.01F));
  std::vector<Samples> outputs;
  for (const Variant& variant : all_variants()) {
    outputs.push_back(stretched(input, 16000, variant_settings(variant.name, 0.5)));
    for (std::size_t other = 0; other + 1 < outputs.size(); ++other) {
      EXPECT_GT(error_db(outputs[other], outputs.back()), -30)
          << variant.name << " and " << all_variants()[other].name;
    }
  }
}

}  // namespace
}  // namespace tsm::testing
