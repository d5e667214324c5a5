#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "core/denormals.h"
#include "core/sample_queue.h"
#include "core/stft.h"
#include "core/window.h"
#include "support/allocation_counter.h"
#include "support/measures.h"
#include "support/signals.h"
#include "tsm/ratio.h"

namespace tsm::testing {
namespace {

TEST(Ratio, FindsTheFractionBehindADouble) {
  EXPECT_EQ(Ratio(0.8), Ratio(4, 5));
  EXPECT_EQ(Ratio(25.0 / 24), Ratio(25, 24));
  EXPECT_EQ(Ratio(1001.0 / 960), Ratio(25, 1) / Ratio(24000, 1001));
  EXPECT_EQ(Ratio(1.0417), Ratio(10417, 10000));
  EXPECT_EQ(Ratio(3.0 / 2000000011), Ratio(3, 2000000011));
  EXPECT_EQ(Ratio(1e300), Ratio(2147483647, 1));
  EXPECT_NEAR(Ratio(std::sqrt(2.0)).value(), std::sqrt(2.0), 1e-15);
}

TEST(Ratio, IsZeroUnlessPositive) {
  for (const Ratio ratio : {Ratio(0.0), Ratio(-1.0), Ratio(std::nan("")), Ratio(1, 0), Ratio(-1, 2)}) {
    EXPECT_EQ(ratio.value(), 0);
  }
}

TEST(Ratio, RoundsHalvesUpAndSaturates) {
  EXPECT_EQ(Ratio(1, 2).times(1), 1);
  EXPECT_EQ(Ratio(1, 2).times(-1), 0);
  EXPECT_EQ(Ratio(1, 3).times(-2), -1);
  EXPECT_EQ(Ratio(960, 1001).times(1001'000'000'000'000'000), 960'000'000'000'000'000);
  EXPECT_EQ(Ratio(32, 1).times(std::int64_t{1} << 62), std::numeric_limits<std::int64_t>::max());
  EXPECT_EQ(Ratio(32, 1).times(-(std::int64_t{1} << 62)), std::numeric_limits<std::int64_t>::min());
  // The largest terms, and a count that leaves the largest remainder.
  EXPECT_EQ(Ratio(2147483646, 2147483647).times(2147483646), 2147483645);
}

TEST(Ratio, StaysCloseWhenAProductOutgrowsItsTerms) {
  const Ratio product = Ratio(std::sqrt(2.0)) * Ratio(std::sqrt(3.0));
  EXPECT_NEAR(product.value(), std::sqrt(6.0), 1e-12);
}

TEST(AllocationCounter, SeesAnAllocation) {
  const std::size_t before = allocation_count();
  const Samples samples = tone(440, 0.1, 8000);
  EXPECT_GT(allocation_count(), before);
}

TEST(FlushDenormals, FlushesThemToZeroWhileItLives) {
#if !defined(__SSE2__) && !defined(__aarch64__) && !defined(__ARM_FP)
  GTEST_SKIP() << "denormals are not flushed on this CPU";
#endif
  const volatile float smallest = std::numeric_limits<float>::min();
  volatile float flushed = 1;
  {
    const FlushDenormals flush;
    flushed = smallest / 4;
  }
  EXPECT_EQ(flushed, 0);
  EXPECT_GT(smallest / 4, 0);
}

TEST(Stft, PutsThePhaseAtItsOriginAndAddsTheFrameBack) {
  constexpr int size = 64;
  for (const Stft::Origin origin : {Stft::Origin::start, Stft::Origin::centre}) {
    Stft stft(AlignedVector<float>(size, 2), hann_window(size), origin);
    Samples click(size);
    click[origin == Stft::Origin::start ? 0 : size / 2] = 1;
    AlignedVector<Complex> spectrum(stft.bins());
    stft.analyse(click.data(), spectrum);
    for (const Complex bin : spectrum) EXPECT_LT(std::abs(bin - Complex(2)), 1e-6);

    const Samples frame = noise(1, size, 1);
    Samples sum(size, 1);
    stft.analyse(frame.data(), spectrum);
    stft.synthesise(spectrum, sum.data());
    stft.analyse(frame.data(), spectrum);
    stft.synthesise(spectrum, 0.5F, sum.data());
    const AlignedVector<float> window = hann_window(size);
    for (int i = 0; i < size; ++i) EXPECT_NEAR(sum[i], 1 + 3 * size * window[i] * frame[i], 1e-4);
  }
}

TEST(SampleQueue, KeepsFramesAtTheirPositionsAsItSlides) {
  SampleQueue queue(3, 100);
  queue.reset(-7);
  const Samples stream = noise(3, 7000, 1);
  for (std::size_t frame = 0; frame < 7000; frame += 70) {
    const auto block = std::span(stream).subspan(frame * 3, 210);
    queue.append(block);
    Samples copy(210);
    queue.copy_to(copy, static_cast<std::int64_t>(frame) - 7);
    ASSERT_EQ(copy, Samples(block.begin(), block.end()));
    ASSERT_EQ(*queue.at(2, queue.begin()), stream[(queue.begin() + 7) * 3 + 2]);
    queue.discard_before(queue.end() - 30);
  }
}

}  // namespace
}  // namespace tsm::testing
