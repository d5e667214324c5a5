#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "analysis/speech/pause_detector.h"
#include "analysis/speech/speech_classes.h"
#include "support/allocation_counter.h"
#include "support/measures.h"
#include "support/streaming.h"
#include "tsm/stretcher.h"
#include "tsm/tsm.h"

namespace tsm::testing {
namespace {

constexpr int speech_rate = 16000;

// A vowel, a faint "s" from 0.67 s, and a pause from 0.8 s to 1.8 s; three times over.
Samples sentences() {
  Samples sentence = voice(120, 2.0 / 3, speech_rate);
  const Samples white = noise(0.4 / 3, speech_rate, 1, 0.006F);
  for (std::size_t i = 1; i < white.size(); ++i) sentence.push_back(white[i] - white[i - 1]);
  sentence.resize(speech_rate * 18 / 10);
  Samples all;
  for (int i = 0; i < 3; ++i) all.insert(all.end(), sentence.begin(), sentence.end());
  return all;
}

// Mostly rumble, as in a real room.
Samples in_a_room(const Samples& speech, float level) {
  Samples room = noise(static_cast<double>(speech.size()) / speech_rate, speech_rate, 2, level / 3);
  for (std::size_t i = 1; i < room.size(); ++i) room[i] += 0.95F * room[i - 1];
  return mixed(speech, room);
}

// The output time of each 10 ms of the input.
std::vector<double> schedule_of(const Samples& input, const StretchSettings& settings, double min_pause = 0) {
  Stretcher stretcher({speech_rate, 1}, settings);
  EXPECT_TRUE(stretcher.set_pauses(settings.pause_tempo, min_pause));
  std::vector<double> times;
  std::array<float, 16> block{};
  std::size_t delivered = 0;
  const auto read_all = [&] {
    for (std::size_t frames = 1; frames > 0; delivered += frames) {
      const auto place = [&] { return static_cast<double>(times.size()) * speech_rate / 100; };
      while (place() <= stretcher.input_position(static_cast<double>(delivered))) {
        times.push_back(stretcher.output_position(place()) / speech_rate);
      }
      frames = stretcher.read(block);
    }
  };
  for (std::size_t at = 0; at < input.size(); read_all()) at += stretcher.write(Signal(input).subspan(at));
  stretcher.finish();
  read_all();
  return times;
}

double tempo_between(const std::vector<double>& times, double from, double to) {
  return (to - from) / (times.at(std::lround(to * 100)) - times.at(std::lround(from * 100)));
}

TEST(SpeechClasses, TellVowelsHissPausesAndTheChangesBetweenThem) {
  const Samples input = in_a_room(sentences(), 0.001F);
  SampleQueue queue(1, static_cast<int>(input.size()));
  queue.append(input);
  SpeechMeter meter({speech_rate, 1});
  PauseDetector pauses;
  std::map<int, SpeechClass> classes;
  std::map<int, SpectralChange> changes;
  for (int step = 2; step < 360; ++step) {
    const SpeechMeasures measures = meter.measure(queue, step * speech_rate / 100);
    const bool quiet = pauses.presence(measures) == Presence::quiet;
    classes[step] = speech_class(measures, quiet);
    changes[step] = spectral_change(measures, quiet);
  }
  EXPECT_EQ(classes[200], SpeechClass::voiced);
  EXPECT_EQ(changes[200], SpectralChange::stationary);
  EXPECT_EQ(classes[248], SpeechClass::transition);
  EXPECT_EQ(changes[248], SpectralChange::very_rapid);
  EXPECT_EQ(classes[255], SpeechClass::unvoiced);
  EXPECT_EQ(classes[300], SpeechClass::pause);
  EXPECT_EQ(changes[300], SpectralChange::pause);
}

TEST(SpeechAware, SparesTransitionsAndStaysNearTheEvenTempo) {
  const Samples input = in_a_room(sentences(), 0.001F);
  for (const SpeechAware awareness : {SpeechAware::classes, SpeechAware::similarity}) {
    for (const double tempo : {0.5, 2.0}) {
      StretchSettings settings;
      settings.tempo = Ratio(tempo);
      settings.speech_aware = awareness;
      const std::vector<double> times = schedule_of(input, settings);
      EXPECT_NEAR(tempo_between(times, 2.47, 2.48), 1, 0.01);
      const auto share = [&](double from, double to) {
        return std::log(tempo_between(times, from, to)) / std::log(tempo);
      };
      EXPECT_GT(share(2.65, 2.8), 1.1);
      for (std::size_t i = 0; i < times.size(); ++i) ASSERT_NEAR(times[i] * tempo, i / 100.0, 0.1001);
    }
  }
}

TEST(SpeechAware, GivesTheExactLengthWhereverTheSpeechEnds) {
  const Samples input = sentences();
  for (const Ratio tempo : {Ratio(1, 4), Ratio(1001, 960), Ratio(2, 1), Ratio(128, 1)}) {
    StretchSettings settings;
    settings.tempo = tempo;
    settings.speech_aware = SpeechAware::classes;
    Stretcher stretcher({speech_rate, 1}, settings);
    for (const int frames : {0, 1, 161, 4001, 11111, 14999}) {
      stretcher.reset();
      EXPECT_EQ(process(stretcher, 1, Signal(input).first(frames)).size(), tempo.inverse().times(frames));
    }
  }
}

TEST(SpeechAware, LeavesTempoOneAlone) {
  StretchSettings settings;
  settings.speech_aware = SpeechAware::classes;
  Stretcher stretcher({speech_rate, 1}, settings);
  const Samples input = sentences();
  EXPECT_TRUE(process(stretcher, 1, input) == input);
}

TEST(PauseTempo, HurriesThroughPausesAndNotThroughWordsAtAnyLevelAndNoise) {
  StretchSettings settings;
  settings.tempo = {5, 4};
  settings.pause_tempo = 4;
  for (const auto& [gain, room] : {std::pair{1.0F, 0.0F}, {1.0F, 0.01F}, {0.03F, 0.003F}}) {
    const std::vector<double> times = schedule_of(scaled(in_a_room(sentences(), room), gain), settings);
    for (const double start : {0.0, 1.8}) {
      EXPECT_NEAR(tempo_between(times, start, start + 0.85), 1.25, 1e-4) << gain << " " << room;
      EXPECT_NEAR(tempo_between(times, start + 1.1, start + 1.7), 5, 1e-4) << gain << " " << room;
      EXPECT_NEAR(tempo_between(times, start + 1.77, start + 1.9), 1.25, 1e-4) << gain << " " << room;
    }
  }
}

TEST(PauseTempo, HurriesThroughAClatterButNotThroughASofterSpeaker) {
  StretchSettings settings;
  settings.pause_tempo = 4;
  Samples input = sentences();
  for (std::size_t i = input.size() / 3; i < input.size(); ++i) input[i] /= 6;
  input = mixed(in_a_room(input, 0.001F), scaled(hits({1.2, 1.3, 1.4}, 2, speech_rate, 1), 0.03F));
  const std::vector<double> times = schedule_of(input, settings);
  EXPECT_NEAR(tempo_between(times, 1.1, 1.5), 4, 1e-4);
  EXPECT_NEAR(tempo_between(times, 1.8, 2.6), 1, 1e-4);
}

TEST(PauseTempo, KeepsTheShortestPauseAskedFor) {
  StretchSettings settings;
  settings.pause_tempo = 32;
  const auto length_of_pause = [&](double min_pause) {
    return 1 / tempo_between(schedule_of(in_a_room(sentences(), 0.001F), settings, min_pause), 0.8, 1.8);
  };
  EXPECT_LT(length_of_pause(0), 0.3);
  EXPECT_NEAR(length_of_pause(0.6), 0.65, 0.05);
  EXPECT_NEAR(length_of_pause(1), 1, 1e-6);
}

TEST(PauseTempo, StartsAndStopsWhilePlayingAndCountsWhatItSaves) {
  const Samples input = in_a_room(sentences(), 0.001F);
  const std::size_t sentence = input.size() / 3;
  for (const double tempo : {1.0, 1.5}) {
    StretchSettings settings;
    settings.tempo = Ratio(tempo);
    Stretcher stretcher({speech_rate, 1}, settings);
    const std::size_t plain_latency = stretcher.latency();
    Samples output;
    feed(stretcher, 1, Signal(input).first(sentence + 77), output);
    const std::size_t allocations = allocation_count();
    ASSERT_TRUE(stretcher.set_pauses(4));
    EXPECT_EQ(allocation_count(), allocations);
    EXPECT_GT(stretcher.latency(), plain_latency);
    feed(stretcher, 1, Signal(input).subspan(sentence + 77, sentence + speech_rate / 2), output);
    ASSERT_TRUE(stretcher.set_pauses(1));
    feed(stretcher, 1, Signal(input).subspan(2 * sentence + 77 + speech_rate / 2), output);
    drain(stretcher, 1, output);

    // Three quarters of the inner 0.8 s of the second pause.
    EXPECT_NEAR(stretcher.saved_frames() / speech_rate * tempo, 0.6, 0.04);
    EXPECT_NEAR(output.size() + stretcher.saved_frames(), input.size() / tempo, 1);
    stretcher.reset();
    EXPECT_EQ(stretcher.saved_frames(), 0);
    EXPECT_EQ(stretcher.latency(), plain_latency);
  }
}

TEST(PauseTempo, ChangesWhilePlayingInTheCApi) {
  const Samples input = sentences();
  tsm_settings* settings = tsm_settings_new("stretcher", nullptr);
  tsm_processor* stretcher = tsm_new(settings, speech_rate, 1, nullptr);
  tsm_settings_free(settings);
  Samples output(input.size());
  std::size_t made = 0;
  const auto read = [&] { made += tsm_read(stretcher, output.data(), output.size()); };
  for (std::size_t at = 0; at < input.size(); read()) {
    at += tsm_write(stretcher, &input[at], std::min<std::size_t>(input.size() - at, 160));
    if (at != input.size() / 3) continue;
    EXPECT_EQ(tsm_set(stretcher, "min-pause", 0.5, nullptr), TSM_OK);
    EXPECT_EQ(tsm_set(stretcher, "pause-tempo", 2, nullptr), TSM_OK);
    EXPECT_EQ(tsm_set(stretcher, "min-pause", 11, nullptr), TSM_ERROR_INVALID);
  }
  tsm_finish(stretcher);
  read();
  double saved = 0;
  EXPECT_EQ(tsm_measured(stretcher, "time-saved", &saved, nullptr), TSM_OK);
  // Half of what is past 0.5 s in two pauses of 1 s.
  EXPECT_NEAR(saved, 0.5, 0.06);
  EXPECT_NEAR(saved * speech_rate, input.size() - made, 1);
  tsm_free(stretcher);
}

TEST(PauseTempo, RefusesWhatItCannotPlay) {
  Stretcher stretcher({speech_rate, 1});
  for (const double bad : {-1.0, 129.0, std::nan("")}) {
    EXPECT_FALSE(stretcher.set_pauses(bad));
    EXPECT_FALSE(stretcher.set_pauses(2, bad));
  }
  StretchSettings settings;
  settings.method = StretchMethod::expansion;
  EXPECT_FALSE(Stretcher({speech_rate, 1}, settings).set_pauses(2));
}

TEST(PauseTempo, FindsNoPauseInSteadySound) {
  StretchSettings settings;
  settings.pause_tempo = 4;
  for (const Samples& input : {chord({220, 277, 330}, 5, speech_rate), noise(5, speech_rate, 1)}) {
    Stretcher stretcher({speech_rate, 1}, settings);
    EXPECT_TRUE(process(stretcher, 1, input) == input);
  }
}

}  // namespace
}  // namespace tsm::testing
