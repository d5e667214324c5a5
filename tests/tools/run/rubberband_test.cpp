// The stand-in for Rubber Band, through that library's own header.
#include <dlfcn.h>
#include <gtest/gtest.h>
#include <rubberband/RubberBandStretcher.h>
#include <rubberband/rubberband-c.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "support/allocation_counter.h"
#include "support/measures.h"
#include "support/signals.h"

namespace tsm::testing {
namespace {

using Band = RubberBand::RubberBandStretcher;

constexpr std::size_t band_rate = 16000;

struct Warnings : Band::Logger {
  void log(const char* text) override { texts.emplace_back(text); }
  void log(const char* /*text*/, double /*value*/) override { ADD_FAILURE(); }
  void log(const char* /*text*/, double /*first*/, double /*second*/) override { ADD_FAILURE(); }
  std::vector<std::string> texts;
};

void retrieve_all(Band& band, Samples& output) {
  for (int frames = band.available(); frames > 0; frames = band.available()) {
    output.resize(output.size() + frames);
    float* end = &output[output.size() - frames];
    ASSERT_EQ(band.retrieve(&end, frames), frames);
  }
}

void give(Band& band, Signal input, bool is_last) {
  const float* start = input.data();
  band.process(&start, input.size(), is_last);
}

Samples in_one_block(Band& band, Signal input) {
  Samples output;
  give(band, input, true);
  retrieve_all(band, output);
  EXPECT_EQ(band.available(), -1);
  return output;
}

double loudest_time(Signal samples, double from, double to) {
  const Signal part = between(samples, from, to, band_rate);
  return from + static_cast<double>(std::max_element(part.begin(), part.end()) - part.begin()) / band_rate;
}

TEST(RubberBandOffline, MeetsKeyFramesAndTheOverallLength) {
  const Samples input = hits({0.5, 1, 1.5}, 2, band_rate, 1);
  const auto warnings = std::make_shared<Warnings>();
  Band band(band_rate, 1, warnings, Band::OptionProcessOffline, 1.5);
  const float* start = input.data();
  band.study(&start, input.size(), true);
  band.setKeyFrameMap({{0, 0}, {8000, 16000}, {12000, 100}, {16000, 20000}, {32000, 1}});
  const Samples output = in_one_block(band, input);
  EXPECT_EQ(output.size(), 48000);
  EXPECT_NEAR(loudest_time(output, 0, 1.1), 1, 0.005);
  EXPECT_NEAR(loudest_time(output, 1.1, 1.7), 1.25, 0.005);
  EXPECT_NEAR(loudest_time(output, 1.7, 3), 2.125, 0.005);
  EXPECT_EQ(warnings->texts.size(), 1) << "for the key frame that runs backward";

  band.setTimeRatio(2);
  EXPECT_EQ(band.getTimeRatio(), 1.5);
  band.reset();
  EXPECT_NEAR(loudest_time(in_one_block(band, input), 0, 1.1), 0.75, 0.005);
}

TEST(RubberBandRealTime, GivesOutputForTheInputThatItAsksForAndDoesNotAllocate) {
  const Samples input = tone(440, 2, band_rate);
  Band band(band_rate, 1, Band::OptionProcessRealTime | Band::OptionFormantPreserved, 1.25);
  Samples output;
  output.reserve(2 * input.size());
  const std::size_t allocations = allocation_count();
  for (std::size_t at = 0, frames = 0; at + (frames = band.getSamplesRequired()) < input.size();
       at += frames) {
    give(band, Signal(input).subspan(at, frames), false);
    ASSERT_GT(band.available(), 0);
    EXPECT_EQ(band.getSamplesRequired(), 0);
    retrieve_all(band, output);
    band.setPitchScale(at > band_rate / 2 ? 1.5 : 1);
  }
  EXPECT_EQ(allocation_count(), allocations);
  EXPECT_NEAR(dominant_hertz(between(output, 1.5, 2, band_rate), band_rate), 660, 1);
}

TEST(RubberBandRealTime, AppliesEachRatioToTheOutputFromThenOn) {
  const Samples input = noise(0.05, band_rate, 1);
  Band band(band_rate, 1, Band::OptionProcessRealTime);
  std::mt19937 random(1);
  double accounted = 0;
  constexpr int blocks = 120;
  for (int block = 0; block < blocks; ++block) {
    if (block < 80 && block % 4 == 0)
      band.setTimeRatio(std::exp2(std::uniform_real_distribution(-1.5, 1.0)(random)));
    Samples output;
    give(band, input, block + 1 == blocks);
    retrieve_all(band, output);
    accounted += static_cast<double>(output.size()) / band.getTimeRatio();
  }
  EXPECT_NEAR(accounted, blocks * input.size(), 3);
}

TEST(RubberBandRealTime, EndsWithAFullBlockOrAnEmptyOneAndStartsAgainAfterAReset) {
  Band band(band_rate, 1, Band::OptionProcessRealTime, 2);
  const Samples input = noise(1, band_rate, 1);
  const Signal block = Signal(input).first(band.getSamplesRequired());
  const Samples first = in_one_block(band, block);
  EXPECT_EQ(first.size(), 2 * block.size());

  band.reset();
  give(band, block, false);
  band.process(nullptr, 0, true);
  Samples second;
  retrieve_all(band, second);
  EXPECT_TRUE(first == second);
}

TEST(RubberBandRealTime, TakesAnyValueAndWarnsOnce) {
  const Samples input = noise(0.01, band_rate, 1);
  for (const std::size_t sample_rate : {0, 384000}) {
    const auto warnings = std::make_shared<Warnings>();
    Band band(sample_rate, 1, warnings, Band::OptionProcessRealTime);
    for (const double value : {0.0, -1.0, std::nan(""), HUGE_VAL, 0.01}) {
      band.reset();
      band.setTimeRatio(value);
      band.setPitchScale(value);
      band.setFormantScale(value);
      const Samples output = in_one_block(band, input);
      EXPECT_EQ(output.size(), value == 0.01 ? 2 : input.size()) << value;
      EXPECT_TRUE(all_finite(output));
    }
    EXPECT_EQ(warnings->texts.size(), 1);
  }
  EXPECT_EQ(rubberband_new(band_rate, 0, 0, 1, 1), nullptr);
}

TEST(RubberBandFormants, StayWithTheOptionAndMoveWithTheScale) {
  const Samples input = voice(120, 0.5, band_rate);
  const auto shifted = [&](Band::Options options, double formant_scale) {
    Band band(band_rate, 1, options, 1, 2);
    band.setFormantScale(formant_scale);
    return in_one_block(band, input);
  };
  const Samples preserved = shifted(Band::OptionFormantPreserved, 0);
  EXPECT_TRUE(preserved == shifted(Band::OptionFormantShifted, 0.5));
  const auto brightness = [](Samples samples) {
    const double level = rms(samples);
    std::adjacent_difference(samples.begin(), samples.end(), samples.begin());
    return rms(samples) / level;
  };
  EXPECT_LT(brightness(preserved), 0.75 * brightness(shifted(Band::OptionFormantShifted, 0)));
}

// Rubber Band 4 added these functions, so older headers do not declare them.
template <class Result, class... Arguments>
Result call_live(void* library, const std::string& name, Arguments... arguments) {
  void* function = dlsym(library, ("rubberband_live_" + name).c_str());
  return reinterpret_cast<Result (*)(Arguments...)>(function)(arguments...);
}

TEST(RubberBandLive, ShiftsBlocksWithTheDelayThatItStates) {
  void* library = dlopen("librubberband.so.3", RTLD_NOW);
  ASSERT_NE(library, nullptr);
  for (const double pitch : {1.5, 0.3}) {
    void* shifter = call_live<void*>(library, "new", unsigned{band_rate}, 1U, 0);
    call_live<void>(library, "set_pitch_scale", shifter, pitch);
    const auto block = call_live<unsigned>(library, "get_block_size", shifter);
    const Samples input = mixed(tone(1000, 1, band_rate, 0.02F), hits({0.2}, 1, band_rate, 1));
    Samples output(input.size());
    for (std::size_t at = 0; at + block <= input.size(); at += block) {
      const float* from = &input[at];
      float* to = &output[at];
      call_live<void>(library, "shift", shifter, &from, &to);
    }
    const Signal aligned = Signal(output).subspan(call_live<unsigned>(library, "get_start_delay", shifter));
    EXPECT_NEAR(loudest_time(aligned, 0, 0.5), 0.2, 0.015);
    EXPECT_NEAR(dominant_hertz(between(aligned, 0.35, 0.6, band_rate), band_rate), 1000 * pitch, 2);
    call_live<void>(library, "delete", shifter);
  }
  dlclose(library);
}

}  // namespace
}  // namespace tsm::testing
