#include "stream/engine_runner.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace tsm::testing {
namespace {

constexpr Reach probe_reach{300, 200, 100};

// Each input sample is its frame number plus 1. The probe checks both ends of its reach, and outputs the
// position that it reads.
class ProbeEngine final : public Engine {
 public:
  explicit ProbeEngine(std::int64_t length) : length_(length) {}

  [[nodiscard]] Reach reach() const noexcept override { return probe_reach; }
  void start(const Source& /*source*/, std::int64_t position) noexcept override { next_ = position; }

  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept override {
    EXPECT_EQ(position, next_);
    const auto input_at = [&](int ahead) {
      return source.map.input_at(static_cast<double>(position + ahead));
    };
    const auto first = static_cast<std::int64_t>(std::floor(input_at(0))) - probe_reach.input_behind;
    const auto last =
        static_cast<std::int64_t>(std::ceil(input_at(probe_reach.output_ahead))) + probe_reach.input_ahead;
    EXPECT_LT(last, source.horizon);
    EXPECT_EQ(source.length.has_value(), source.horizon > length_);
    for (const std::int64_t frame : {first, last}) {
      const bool held = frame >= source.input.begin() && frame < source.input.end();
      const auto expected = static_cast<float>(frame < 0 || frame >= length_ ? 0 : frame + 1);
      EXPECT_EQ(held ? *source.input.at(0, frame) : -1, expected);
    }
    const int frames = 1 + static_cast<int>(position % probe_reach.output_ahead);
    for (int i = 0; i < frames; ++i) output[0][i] = static_cast<float>(input_at(i) + 1);
    next_ += frames;
    return frames;
  }

 private:
  std::int64_t length_;
  std::int64_t next_ = 0;
};

TEST(EngineRunner, HoldsTheWholeReachAndItsLatencyUnderAnyTempos) {
  std::mt19937 random(1);
  const std::vector<Ratio> tempos{{1, 128}, {1, 3}, {1, 1}, {1001, 960}, {7, 2}, {128, 1}};
  for (int run = 0; run < 60; ++run) {
    const std::int64_t length = run < 4 ? run : static_cast<std::int64_t>(random() % 40000);
    FrameMap map;
    map.reset(tempos[run % tempos.size()]);
    EngineRunner runner(1, std::make_unique<ProbeEngine>(length), map, 128);
    std::vector<float> block(5000);
    float last_place = 0;
    const auto read_all = [&] {
      while (const std::size_t frames = runner.read(std::span(block).first(1 + random() % block.size()))) {
        ASSERT_GT(block[0], last_place);
        last_place = block[frames - 1];
      }
    };
    double exact_length = 0;
    while (runner.written() < length) {
      const double tempo = map.tempo_at(1e18);
      const auto frames =
          std::min<std::size_t>(1 + random() % (tempo < 0.1 ? 30 : 5000), length - runner.written());
      for (std::size_t i = 0; i < frames; ++i) block[i] = static_cast<float>(runner.written() + i + 1);
      const std::size_t taken = runner.write(std::span(block).first(frames));
      ASSERT_GT(taken, 0);
      exact_length += static_cast<double>(taken) / tempo;
      read_all();
      const auto delivered = static_cast<double>(runner.delivered());
      ASSERT_LE(exact_length - delivered, runner.latency(map.slowest_from(delivered)));
      if (random() % 3 == 0 || tempo < 0.1)
        map.change_tempo(runner.written(), tempos[random() % tempos.size()]);
    }
    runner.finish(map.output_length(length));
    read_all();
    EXPECT_NEAR(runner.delivered(), exact_length, 0.501);
  }
}

}  // namespace
}  // namespace tsm::testing
