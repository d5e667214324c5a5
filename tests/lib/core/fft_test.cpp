#include "core/fft.h"

#include <gtest/gtest.h>

#include <numbers>

#include "core/aligned.h"
#include "support/allocation_counter.h"
#include "support/each_target.h"
#include "support/measures.h"
#include "support/signals.h"

namespace tsm::testing {
namespace {

using Fft = EachTarget;
TSM_ON_EACH_TARGET(Fft);

TEST_P(Fft, MakesARoundTripWithoutAllocatingAtEveryFastSize) {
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

void expect_the_definition(int size) {
  const Samples signal = noise(1, size, 1);
  AlignedVector<Complex> half(size / 2 + 1);
  AlignedVector<Complex> whole(size);
  RealFft(size).forward(AlignedVector<float>(signal.begin(), signal.end()), half);
  ComplexFft(size).forward(AlignedVector<Complex>(signal.begin(), signal.end()), whole);
  for (int bin = 0; bin <= size / 2; ++bin) {
    std::complex<double> sum = 0;
    for (int i = 0; i < size; ++i)
      sum += double{signal[i]} * std::polar(1.0, -2 * std::numbers::pi * bin * i / size);
    EXPECT_LT(std::abs(Complex(sum) - half[bin]), 1e-5) << bin;
    EXPECT_LT(std::abs(Complex(sum) - whole[bin]), 1e-5) << bin;
  }
}

TEST_P(Fft, HasTheSignAndScaleOfTheDefinition) {
  for (const int size : {4, 6, 60, 90, 160}) expect_the_definition(size);
}

}  // namespace
}  // namespace tsm::testing
