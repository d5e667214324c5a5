#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "core/fft.h"
#include "core/sample_queue.h"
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
  EXPECT_NEAR(Ratio(std::sqrt(2.0)).value(), std::sqrt(2.0), 1e-15);
}

TEST(Ratio, IsZeroForWhatIsNoPositiveNumber) {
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

TEST(Fft, MakesARoundTripWithoutAllocatingAtEveryFastSize) {
  for (int size = 8; size <= 32768; size = fast_fft_size(size * 1.26)) {
    const RealFft real(size);
    const ComplexFft complex(size);
    const Samples signal = noise(1, size, 1);
    const AlignedVector<float> input(signal.begin(), signal.end());
    const AlignedVector<Complex> pairs(signal.begin(), signal.end());
    AlignedVector<float> output(size);
    AlignedVector<Complex> spectrum(size);
    AlignedVector<Complex> restored(size);
    const std::size_t before = allocation_count();
    real.forward(input, spectrum);
    real.inverse(spectrum, output);
    complex.forward(pairs, spectrum);
    complex.inverse(spectrum, restored);
    EXPECT_EQ(allocation_count(), before) << size;
    EXPECT_LT(error_db(scaled(signal, static_cast<float>(size)), output), -120) << size;
    EXPECT_NEAR(restored[3].real() / static_cast<float>(size), signal[3], 1e-6) << size;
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
