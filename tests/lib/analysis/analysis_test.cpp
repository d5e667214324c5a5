#include <gtest/gtest.h>

#include <cmath>

#include "analysis/attack_finder.h"
#include "analysis/steady_noise_detector.h"
#include "analysis/voice/accompaniment_detector.h"
#include "analysis/voice/voice_detector.h"
#include "stretch/auto/grain_workspace.h"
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
  detector.advance(queue, ChannelSet::all(2), queue.end());
  return detector;
}

// Analyses the audio grain by grain, and calls `after_each` with the analyser, the mask and the grain's
// centre.
template <typename Visitor>
void analyse_grains(const SampleQueue& queue, int rate, bool low_latency, Visitor after_each) {
  GrainWorkspace workspace({rate, 2}, low_latency);
  const GrainSizes& sizes = workspace.sizes;
  GrainAnalyser analyser({rate, 2}, workspace.long_transform, sizes.speech_hop);
  VoiceMask mask({rate, 2}, sizes.for_mask());
  mask.reset();
  for (std::int64_t centre = analyser.reach_behind(); centre + analyser.reach_ahead() <= queue.end();
       centre += sizes.speech_hop) {
    analyser.analyse(queue, ChannelSet::all(2), centre, workspace.long_transform.bins());
    mask.take(analyser.for_mask(analyser.step()));
    after_each(analyser, mask, centre);
  }
}

bool is_steady_noise(const Samples& mono) {
  SteadyNoiseDetector detector(3073);
  analyse_grains(in_opposite_phase(mono), 48000, false,
                 [&](const GrainAnalyser& analyser, const VoiceMask&, std::int64_t) {
                   detector.take(analyser.magnitudes(), analyser.novelty());
                 });
  return detector.steady_noise();
}

bool is_accompanied(const Samples& mono) {
  const SampleQueue queue = in_opposite_phase(mono);
  VoiceDetector voice({16000, 2});
  AccompanimentDetector detector({16000, 2});
  voice.start(0);
  analyse_grains(queue, 16000, false, [&](const GrainAnalyser&, const VoiceMask& mask, std::int64_t centre) {
    voice.advance(queue, ChannelSet::all(2), centre);
    if (detector.heard(voice)) detector.take(mask, voice, 480);
  });
  return detector.heard(voice);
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

TEST(VoiceMask, TellsAVoicesBinsFromAChordsAtEveryRate) {
  const std::vector<double> notes{65, 262, 392, 988, 2093};
  for (const int rate : {8000, 44100, 96000}) {
    const SampleQueue queue = in_opposite_phase(mixed(voice(140, 1.5, rate), chord(notes, 1.5, rate, 0.03F)));
    for (const bool low_latency : {false, true}) {
      const double bins_per_hertz =
          static_cast<double>(GrainSizes({rate, 2}, low_latency).long_window.size) / rate;
      const auto bin = [&](double hertz) {
        return static_cast<std::size_t>(std::lround(hertz * bins_per_hertz));
      };
      double on_notes = 0;
      double on_formant = 0;
      double grains = 0;
      analyse_grains(queue, rate, low_latency,
                     [&](const GrainAnalyser&, const VoiceMask& mask, std::int64_t centre) {
                       if (centre < rate / 2) return;
                       const std::span<const float> shares = mask.shares();
                       for (const double hertz : notes)
                         on_notes += shares[bin(hertz)] / static_cast<double>(notes.size());
                       on_formant += (shares[bin(600)] + shares[bin(1400)]) / 2;
                       ++grains;
                     });
      // The voice's harmonics do cross the notes, and more so in the wider bins of low latency.
      EXPECT_LT(on_notes / grains, low_latency ? on_formant / grains - 0.1 : 0.4)
          << rate << ' ' << low_latency;
      EXPECT_GT(on_formant / grains, 0.75) << rate << ' ' << low_latency;
    }
  }
}

TEST(AccompanimentDetector, HearsFaintMusicInThePausesAndWhenItBegins) {
  Samples speech = voice(120, 5, 16000);
  for (std::size_t i = 0; i < speech.size(); ++i) {
    speech[i] *= static_cast<float>(std::clamp(3 + 4 * std::sin(static_cast<double>(i) * 5e-4), 0.0, 1.0));
  }
  speech = mixed(speech, noise(5, 16000, 1, 3e-4F));
  Samples faint = chord({262, 330}, 5, 16000, 0.003F);
  EXPECT_FALSE(is_accompanied(speech));
  EXPECT_TRUE(is_accompanied(mixed(speech, scaled(faint, 10))));
  EXPECT_TRUE(is_accompanied(mixed(speech, faint)));
  std::fill_n(faint.begin(), 48000, 0.0F);
  EXPECT_TRUE(is_accompanied(mixed(speech, faint)));
}

TEST(SteadyNoiseDetector, WantsNoiseWithNoToneAndNoChange) {
  const Samples hiss = noise(1, 48000, 1);
  EXPECT_TRUE(is_steady_noise(hiss));
  EXPECT_FALSE(is_steady_noise(mixed(hiss, tone(1000, 1, 48000, 0.03F))));
  for (const double hertz : {25, 31, 44})
    EXPECT_FALSE(is_steady_noise(mixed(hiss, tone(hertz, 1, 48000, 0.1F))));
  Samples step = hiss;
  for (std::size_t i = 43000; i < step.size(); ++i) step[i] *= 2;
  EXPECT_FALSE(is_steady_noise(step));
}

}  // namespace
}  // namespace tsm::testing
