// Cuts, zeroed samples and wrapped peaks.
#include "repair.h"

namespace tsm::testing::repair {
namespace {

// Of the third difference, which is nearly all treble.
double treble_peak(const Samples& samples, std::size_t place) {
  double most = 0;
  for (std::size_t i = place - 150; i < place + 150; ++i) {
    most = std::max<double>(most,
                            std::abs(samples[i + 2] - 3 * samples[i + 1] + 3 * samples[i] - samples[i - 1]));
  }
  return most;
}

TEST(Cuts, TheStepAtEachJoinIsSmoothed) {
  const Samples room = mixed(chord({31, 47.3, 83, 118}, 2, rate, 0.004F), noise(2, rate, 1, 1e-4F));
  constexpr std::size_t kept = 7000;
  for (const Samples& whole : {room, music(2)}) {
    Samples cut;
    for (std::size_t from = 0; from + kept < whole.size(); from += kept + 1234) {
      cut.insert(cut.end(), &whole[from], &whole[from + kept]);
    }
    const Samples output = repair(cut).samples;
    const double usual = treble_peak(cut, kept / 2);
    int loud = 0;
    int left = 0;
    for (std::size_t join = kept; join < cut.size(); join += kept) {
      if (treble_peak(cut, join) < 4 * usual) continue;
      ++loud;
      left += static_cast<int>(treble_peak(output, join) > 2 * usual);
    }
    EXPECT_GE(loud, 6);
    EXPECT_LE(left, 1);
  }
}

// In the middle third, `run` of every `period` samples read zero.
Samples with_zeros(Samples samples, std::size_t run, std::size_t period) {
  for (std::size_t i = samples.size() / 3; i < 2 * samples.size() / 3; ++i) {
    if (i % period < run) samples[i] = 0;
  }
  return samples;
}

Samples rounded(Samples samples, float steps) {
  for (float& sample : samples) sample = std::round(sample * steps) / steps;
  return samples;
}

TEST(ZeroedSamples, AreFilledHoweverTheyCrowd) {
  for (const int sample_rate : {16000, 48000, 96000}) {
    const Samples clean = rounded(music(0.24, sample_rate), 32768);
    for (const auto& [run, period] : {std::pair{2, 5}, {1, 3}, {1, 32}, {4, 16}, {2, 700}}) {
      const Samples damaged = with_zeros(clean, run, period);
      EXPECT_GT(gain_db(clean, damaged, repair(damaged, {}, {sample_rate, 1}).samples),
                sample_rate > 16000 ? 20 : 12)
          << sample_rate << ": " << run << " in " << period;
    }
  }
}

TEST(ZeroedSamples, AreReportedAsDropoutsAndShowInWhatIsRemoved) {
  const Samples damaged = with_zeros(music(0.3), 2, 5);
  Repaired result = repair(damaged);
  EXPECT_LT(error_db(damaged, mixed(result.samples, repair(damaged, {.output_removed = true}).samples)),
            -120);
  Declicker declicker({rate, 1});
  EXPECT_EQ(process_in_random_blocks(declicker, 1, damaged, 1), result.samples);
  for (const Repair& repair : result.repairs) {
    ASSERT_EQ(repair.kind, Repair::Kind::dropout);
    std::fill_n(&result.samples[repair.start_frame], repair.frames, 0.0F);
  }
  EXPECT_EQ(result.samples, damaged);
}

TEST(ZeroedSamples, ThatComeByChanceOrDesignAreLeft) {
  Samples pulses(rate / 4);
  for (std::size_t i = 0; i < pulses.size(); ++i) pulses[i] = i % 12 < 3 ? 0 : 0.5F;
  for (const Samples& audio : {rounded(noise(0.25, rate, 1, 2e-4F), 32768), rounded(music(0.25), 128),
                               rounded(chord({rate / 12.0, rate / 60.0}, 0.25, rate), 1 << 23), pulses}) {
    EXPECT_EQ(repair(audio).repairs.size(), 0U) << rms(audio);
  }
}

TEST(WrappedPeaks, AreUnwrappedAtAnyLevel) {
  for (const int sample_rate : {16000, 48000}) {
    for (const Samples& clean : {music(0.4, sample_rate), tone(55, 0.4, sample_rate)}) {
      for (const double share : {0.9, 0.55}) {
        Samples damaged = clean;
        const double range = 2 * share * peak(clean);
        for (float& sample : damaged) sample = static_cast<float>(std::remainder(sample, range));
        EXPECT_GT(gain_db(clean, damaged, repair(damaged, {}, {sample_rate, 1}, true).samples), 20)
            << sample_rate << " " << share << " " << rms(clean);
      }
    }
  }
}

TEST(WrappedPeaks, AreNotSeenInWavesThatJumpByDesign) {
  Samples square(rate / 4);
  Samples sawtooth(square.size());
  for (std::size_t i = 0; i < square.size(); ++i) {
    const double phase = std::fmod(static_cast<double>(i) * 220 / rate, 1.0);
    square[i] = phase < 0.5 ? 0.5F : -0.5F;
    sawtooth[i] = static_cast<float>(phase - 0.5);
  }
  Samples hiss = noise(0.25, rate, 1);
  for (std::size_t i = hiss.size() - 1; i > 0; --i) hiss[i] -= hiss[i - 1];
  for (const Samples& audio : {square, sawtooth, hiss}) {
    const auto repairs = repair(audio, {.sensitivity = 0}, {rate, 1}, true).repairs;
    EXPECT_EQ(repairs.size(), 0U) << rms(audio);
  }
}

}  // namespace
}  // namespace tsm::testing::repair
