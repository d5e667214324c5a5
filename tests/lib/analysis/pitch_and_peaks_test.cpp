#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "analysis/peaks/spectral_peaks.h"
#include "analysis/pitch/pitch_marker.h"
#include "core/window.h"
#include "support/signals.h"

namespace tsm::testing {
namespace {

SampleQueue queue_of(const std::vector<Samples>& channels) {
  SampleQueue queue(static_cast<int>(channels.size()), static_cast<int>(channels.front().size()));
  queue.append(interleave(channels));
  return queue;
}

TEST(PitchTracker, FindsTonesAtEveryRateAndInOppositePhase) {
  for (const int rate : {8000, 44100, 192000}) {
    for (const double hertz : {57.0, 110.0, 443.0, 1000.0}) {
      const Samples wave = tone(hertz, 0.1, rate);
      const Pitch pitch = PitchTracker({rate, 2}).at(queue_of({wave, scaled(wave, -1)}), rate / 20);
      EXPECT_NEAR(rate / pitch.period, hertz, 0.004 * hertz) << rate;
    }
  }
}

TEST(PitchTracker, FollowsAGlidingVoice) {
  constexpr int rate = 48000;
  for (const double hertz : {80.0, 130.0, 300.0}) {
    const SampleQueue input = queue_of({voice(hertz, 1, rate)});
    PitchTracker tracker({rate, 1});
    for (int centre = rate / 20; centre < rate * 19 / 20; centre += rate / 100) {
      const double truth = hertz * std::exp2(0.15 * std::sin(2 * std::numbers::pi * 0.8 * centre / rate));
      EXPECT_NEAR(rate / tracker.at(input, centre).period, truth, 0.015 * truth) << centre;
    }
  }
}

TEST(PitchTracker, NoiseSilenceAndOffsetsAreUnvoiced) {
  for (const Samples& sound : {noise(0.5, 16000, 1), Samples(8000), Samples(8000, 0.5F)}) {
    const SampleQueue input = queue_of({sound});
    PitchTracker tracker({16000, 1});
    for (int centre = 500; centre < 7500; centre += 100) EXPECT_FALSE(tracker.at(input, centre).voiced());
  }
}

TEST(PitchMarker, SetsOneMarkOnEachPulse) {
  constexpr int period = 137;
  Samples pulses(8000);
  for (int i = 0; i < 8000; ++i) pulses[i] = static_cast<float>(std::exp(-(i % period) / 6.0));
  const SampleQueue input = queue_of({pulses});
  PitchMarker marker({16000, 1});
  marker.start(1000);
  PitchMark last = marker.next(input);
  while (last.position < 7000) {
    const PitchMark mark = marker.next(input);
    ASSERT_TRUE(mark.voiced);
    EXPECT_NEAR(mark.position - last.position, period, 0.5);
    EXPECT_NEAR(std::remainder(mark.position, period), 0, 5);
    last = mark;
  }
}

TEST(PeakFinder, SharesOutEveryBinEvenInSilence) {
  for (const PeakBorder border : {PeakBorder::midpoint, PeakBorder::valley}) {
    for (Samples power : {noise(0.1, 8000, 2), Samples(800)}) {
      for (float& value : power) value *= value;
      PeakFinder finder(800);
      int next = 0;
      for (const SpectralPeak& found : finder.find(power, border)) {
        EXPECT_EQ(found.begin, next);
        EXPECT_TRUE(found.begin <= found.bin && found.bin < found.end);
        next = found.end;
      }
      EXPECT_EQ(next, 800);
    }
  }
}

TEST(PeakFinder, PlacesAPartialBetweenBins) {
  const Samples wave = tone(40.3, 1, 512);
  AlignedVector<float> windowed = hann_window(512);
  for (int i = 0; i < 512; ++i) windowed[i] *= wave[i];
  Rows<Complex> spectrum(1, 257);
  RealFft(512).forward(windowed, spectrum[0]);
  Samples power(257);
  sum_power(spectrum, power);
  EXPECT_NEAR(hann_peak_position(power, 40), 40.3, 1e-3);
}

}  // namespace
}  // namespace tsm::testing
