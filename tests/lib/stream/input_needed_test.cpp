#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <random>

#include "support/allocation_counter.h"
#include "support/measures.h"
#include "support/streaming.h"
#include "tsm/pitch_shifter.h"
#include "tsm/stretcher.h"
#include "variants.h"

namespace tsm::testing {
namespace {

using namespace std::chrono_literals;

constexpr Format pull_format{16000, 1};

const Samples& pull_source() {
  static const Samples samples = mixed(voice(140, 2, 16000), hits({0.3, 1.1}, 2, 16000, 1));
  return samples;
}

// Writes what the processor asks for, from a source that repeats, and reads once.
template <typename Puller>
std::size_t pull_once(Puller& processor, std::size_t& written, std::span<float> output) {
  const Signal source = pull_source();
  for (std::size_t needed = processor.input_needed(output.size()); needed > 0;) {
    const std::size_t at = written % source.size();
    const std::size_t frames = std::min(needed, source.size() - at);
    EXPECT_EQ(processor.write(source.subspan(at, frames)), frames);
    written += frames;
    needed -= frames;
  }
  return processor.read(output);
}

// The whole output for the source, pulled `block` frames at a time.
template <typename Puller>
Samples pulled(Puller& processor, std::size_t block) {
  Signal rest = pull_source();
  Samples output;
  Samples buffer(block);
  while (!rest.empty()) {
    const std::size_t needed = std::min(processor.input_needed(block), rest.size());
    EXPECT_EQ(processor.write(rest.first(needed)), needed);
    rest = rest.subspan(needed);
    const std::size_t made = processor.read(buffer);
    if (needed + made == 0) throw std::runtime_error("the processor neither asks for input nor gives output");
    output.insert(output.end(), buffer.data(), buffer.data() + made);
  }
  drain(processor, 1, output);
  return output;
}

TEST(InputNeeded, IsEnoughForEveryMethodAtChangingTempos) {
  std::mt19937 random(1);
  Samples output(1000);
  for (const Variant& variant : plain_methods()) {
    SCOPED_TRACE(variant.name);
    Stretcher stretcher(pull_format, variant.settings);
    std::size_t written = 0;
    for (int call = 0; call < 40; ++call) {
      if (call % 4 == 3) stretcher.set_tempo(Ratio(1 + random() % 6, 1 + random() % 6));
      const std::size_t frames = 1 + random() % (call % 2 == 0 ? 1000 : 10);
      ASSERT_EQ(pull_once(stretcher, written, std::span(output).first(frames)), frames) << call;
    }
  }
}

TEST(InputNeeded, IsEnoughForEveryPitchMethodAtChangingShifts) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> octaves(-1.5, 1.5);
  Samples output(1000);
  for (const PitchMethod method : {PitchMethod::automatic, PitchMethod::psola, PitchMethod::spectral}) {
    PitchShifter shifter(pull_format, {.method = method});
    std::size_t written = 0;
    for (int call = 0; call < 200; ++call) {
      if (call % 4 == 3) {
        ASSERT_TRUE(shifter.set_shift({std::exp2(octaves(random)), call > 50,
                                       call > 100 ? std::exp2(octaves(random)) : 1,
                                       Ratio(call > 150 ? std::exp2(octaves(random)) : 1)}));
      }
      const std::size_t frames = 1 + random() % (call % 2 == 0 ? 1000 : 10);
      ASSERT_EQ(pull_once(shifter, written, std::span(output).first(frames)), frames) << call;
    }
  }
}

TEST(InputNeeded, IsTakenAtOnceForALargeBlockAtAHighTempo) {
  Stretcher stretcher(pull_format, variant_settings("auto", 8));
  Samples output(2048);
  std::size_t written = 0;
  for (int call = 0; call < 4; ++call) EXPECT_EQ(pull_once(stretcher, written, output), output.size());
}

TEST(InputNeeded, KeepsATempoChangeWithinTheLatency) {
  for (const bool low_latency : {false, true}) {
    StretchSettings settings = variant_settings("auto", 1.25);
    settings.low_latency = low_latency;
    Stretcher stretcher(pull_format, settings);
    Samples output(64);
    std::size_t written = 0;
    for (std::size_t delivered = 64; delivered < 16000; delivered += 64) {
      pull_once(stretcher, written, output);
      // A change would apply from the next frame written.
      const double wait =
          stretcher.output_position(static_cast<double>(written)) - static_cast<double>(delivered);
      ASSERT_LE(wait, static_cast<double>(stretcher.latency()));
    }
  }
}

TEST(InputNeeded, IsTheBlockItselfWhileNothingIsChangedAndNothingAfterTheEnd) {
  Stretcher stretcher(pull_format);
  PitchShifter shifter(pull_format);
  EXPECT_EQ(stretcher.input_needed(100), 100);
  EXPECT_EQ(shifter.input_needed(100), 100);
  EXPECT_EQ(shifter.input_needed(0), 0);
  const Samples silence(stretcher.input_needed(std::numeric_limits<std::size_t>::max()));
  EXPECT_GT(silence.size(), 4096);
  EXPECT_EQ(stretcher.write(silence), silence.size());
  shifter.finish();
  EXPECT_EQ(shifter.input_needed(100), 0);
}

TEST(InputNeeded, LeadsThroughInsertsCutsAndPausesToTheSameOutput) {
  StretchSettings mapped = variant_settings("auto", 1.5);
  mapped.time_map = TimeMap(
      {{0ms, 700ms}, {300ms, 900ms}, {600ms, 900ms}, {900ms, 1500ms}, {900ms, 2500ms}, {1500ms, 2600ms}});
  StretchSettings paced = variant_settings("auto", 1.5);
  paced.speech_aware = SpeechAware::classes;
  paced.pause_tempo = 3;
  for (const std::size_t block : {7, 256, 20000}) {
    for (const StretchSettings& settings : {mapped, paced}) {
      Stretcher stretcher(pull_format, settings);
      const Samples expected = process(stretcher, 1, pull_source());
      stretcher.reset();
      EXPECT_TRUE(pulled(stretcher, block) == expected) << block;
    }
    PitchShifter shifter(pull_format, {.shift = {.pitch = 1.2}, .time_map = mapped.time_map});
    const Samples expected = process(shifter, 1, pull_source());
    shifter.reset();
    EXPECT_TRUE(pulled(shifter, block) == expected) << block;
  }
}

TEST(InputNeeded, DoesNotAllocate) {
  PitchShifter shifter(pull_format, {.shift = {.pitch = 1.2}});
  const std::size_t before = allocation_count();
  EXPECT_GT(shifter.input_needed(256), 256);
  EXPECT_EQ(allocation_count(), before);
}

}  // namespace
}  // namespace tsm::testing
