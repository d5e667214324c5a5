#include <gtest/gtest.h>

#include "analysis/attack_finder.h"
#include "analysis/steady_noise_detector.h"
#include "analysis/voice_detector.h"
#include "stretch/auto/phase_turner.h"
#include "support/signals.h"

namespace tsm::testing {
namespace {

SampleQueue in_opposite_phase(const Samples& mono) {
  SampleQueue queue(2, static_cast<int>(mono.size()));
  queue.append(interleave({mono, scaled(mono, -1)}));
  return queue;
}

std::vector<double> attack_times(const Samples& mono, int rate) {
  const SampleQueue queue = in_opposite_phase(mono);
  AttackFinder finder({rate, 2});
  finder.start(0);
  std::vector<double> times;
  while (const auto attack = finder.next(queue, queue.end())) {
    if (attack->position > rate / 10) times.push_back(static_cast<double>(attack->position) / rate);
  }
  return times;
}

VoiceDetector after_hearing(const Samples& mono, int rate) {
  const SampleQueue queue = in_opposite_phase(mono);
  VoiceDetector detector({rate, 2});
  detector.start(0);
  detector.advance(queue, queue.end());
  return detector;
}

bool is_steady_noise(const Samples& mono) {
  const SampleQueue queue = in_opposite_phase(mono);
  PhaseTurner turner(2, 4096, 1024);
  SteadyNoiseDetector detector(2049);
  for (std::int64_t centre = 4096; centre + 2048 <= queue.end(); centre += 1024) {
    turner.analyse(queue, centre);
    detector.take(turner.magnitudes(), turner.novelty());
  }
  return detector.steady_noise();
}

TEST(AttackFinder, FindsEachHitOverAChordAtEveryRate) {
  const std::vector<double> times{0.3, 0.4567, 0.81};
  for (const int rate : {8000, 44100, 192000}) {
    const auto found =
        attack_times(mixed(hits(times, 1, rate, 1), chord({110, 277, 330}, 1, rate, 0.05F)), rate);
    ASSERT_EQ(found.size(), times.size()) << rate;
    for (std::size_t i = 0; i < times.size(); ++i) EXPECT_NEAR(found[i], times[i], 0.0007) << rate;
  }
}

TEST(AttackFinder, TakesNeitherNoiseNorAVoicesPulsesForAttacks) {
  EXPECT_TRUE(attack_times(noise(2, 48000, 1), 48000).empty());
  EXPECT_TRUE(attack_times(voice(90, 2, 48000), 48000).empty());
}

TEST(VoiceDetector, TellsAVoiceFromHeldNotesAndNoise) {
  for (const int rate : {8000, 44100, 96000}) {
    EXPECT_TRUE(after_hearing(voice(100, 1, rate), rate).speaking()) << rate;
    EXPECT_TRUE(after_hearing(voice(220, 1, rate), rate).speaking()) << rate;
    EXPECT_FALSE(after_hearing(chord({110, 220, 330}, 1, rate), rate).speaking()) << rate;
    EXPECT_FALSE(after_hearing(noise(1, rate, 1), rate).speaking()) << rate;
  }
}

TEST(VoiceDetector, HearsMusicInThePauses) {
  Samples speech = voice(120, 2, 16000);
  std::fill(speech.begin() + 16000, speech.begin() + 19000, 0.0F);
  EXPECT_FALSE(after_hearing(speech, 16000).accompanied());
  EXPECT_TRUE(after_hearing(mixed(speech, chord({262, 330}, 2, 16000, 0.03F)), 16000).accompanied());
}

TEST(SteadyNoiseDetector, WantsNoiseWithNoToneAndNoChange) {
  const Samples hiss = noise(1, 48000, 1);
  EXPECT_TRUE(is_steady_noise(hiss));
  EXPECT_FALSE(is_steady_noise(mixed(hiss, tone(1000, 1, 48000, 0.03F))));
  Samples step = hiss;
  for (std::size_t i = 43000; i < step.size(); ++i) step[i] *= 2;
  EXPECT_FALSE(is_steady_noise(step));
}

}  // namespace
}  // namespace tsm::testing
