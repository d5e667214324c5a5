#include "tsm_private/processor_chain.h"

#include <gtest/gtest.h>

#include "support/allocation_counter.h"
#include "support/streaming.h"
#include "tsm/limiter.h"
#include "tsm/stretcher.h"

namespace tsm::testing {
namespace {

class Chain : public ::testing::Test {
 protected:
  static StretchSettings slower() {
    StretchSettings settings;
    settings.tempo = Ratio(4, 5);
    return settings;
  }

  static constexpr Format format{16000, 2};
  Samples input = interleave({noise(0.7, 16000, 1, 0.5F), tone(440, 0.7, 16000, 1.2F)});
  Stretcher stretcher{format, slower()};
  Limiter first{format, {.ceiling_db = -3}};
  Limiter second{format, {.ceiling_db = -6}};
  ProcessorChain chain{format, {&stretcher, &first, &second}};
};

TEST_F(Chain, EqualsItsStagesRunOneAfterAnother) {
  const Samples expected = process(second, 2, process(first, 2, process(stretcher, 2, input)));
  for (unsigned seed = 0; seed < 3; ++seed) {
    chain.reset();
    EXPECT_EQ(process_in_random_blocks(chain, 2, input, seed), expected);
  }
  EXPECT_EQ(chain.latency(), stretcher.latency() + first.latency() + second.latency());
}

TEST_F(Chain, StagesThatBecomeActiveLoseNoFrame) {
  const Samples stretched = process(stretcher, 2, input);
  chain.reset();
  chain.set_active_stages(1);
  Samples output;
  feed(chain, 2, input, output);
  const std::size_t unlimited = output.size();
  ASSERT_GT(unlimited, 0U);
  chain.set_active_stages(2);
  drain(chain, 2, output);

  first.reset();
  Samples expected(stretched.begin(), stretched.begin() + std::ptrdiff_t(unlimited));
  const Samples rest = process(first, 2, std::span(stretched).subspan(unlimited));
  expected.insert(expected.end(), rest.begin(), rest.end());
  EXPECT_EQ(output, expected);
}

TEST_F(Chain, DoesNotAllocate) {
  Samples output(2 * input.size());
  const std::size_t before = allocation_count();
  chain.write(input);
  chain.finish();
  const std::size_t frames = chain.read(output);
  chain.reset();
  EXPECT_EQ(allocation_count(), before);
  EXPECT_GT(frames, 0U);
}

}  // namespace
}  // namespace tsm::testing
