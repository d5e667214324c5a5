#include "tsm_private/parse_time.h"

#include <gtest/gtest.h>

#include <array>
#include <cstring>
#include <random>

namespace tsm {
namespace {

TEST(ParseDecimal, GivesBackEveryDoubleThatWasPrinted) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 2000; ++i) {
    double value = 0;
    const std::uint64_t bits = random();
    std::memcpy(&value, &bits, sizeof(value));
    if (!std::isfinite(value)) continue;
    std::array<char, 32> text{};
    const std::string printed(text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr);
    ASSERT_EQ(parse_decimal(printed), value) << printed;
  }
}

TEST(ParseDecimal, RefusesWhatIsNotOneFiniteNumber) {
  for (const char* text : {"", ".", "-", "+-1", "1e", "1e+-1", "e1", "1.2.3", "1,5", " 1", "0x10", "inf",
                           "nan", "1e999", "1e99999999999"}) {
    EXPECT_EQ(parse_decimal(text), std::nullopt) << text;
  }
}

TEST(ParseSeconds, TakesSecondsMillisecondsAndClockTimes) {
  EXPECT_EQ(parse_seconds("90,5"), 90.5);
  EXPECT_EQ(parse_seconds(" +1.5 S "), 1.5);
  EXPECT_EQ(parse_seconds("-250ms"), -0.25);
  EXPECT_EQ(parse_seconds("90:30"), 5430);
  EXPECT_EQ(parse_seconds("-1:30:00.250"), -5400.25);
  for (const char* text : {"", "ms", "1 s ms", "--1", "1:60", "1.5:00", "1:00:00:00", "1:", "an hour"}) {
    EXPECT_EQ(parse_seconds(text), std::nullopt) << text;
  }
}

TEST(ParseSeconds, GivesAFiniteTimeOrNoneForAnyText) {
  constexpr std::string_view alphabet = "0019:.,' +-eEms\xff";
  std::mt19937 random(2);
  int accepted = 0;
  for (int i = 0; i < 20000; ++i) {
    std::string text(random() % 9, ' ');
    for (char& letter : text) letter = alphabet[random() % alphabet.size()];
    const std::optional<double> seconds = parse_seconds(text);
    ASSERT_TRUE(std::isfinite(seconds.value_or(0))) << text;
    accepted += seconds ? 1 : 0;
  }
  EXPECT_GT(accepted, 500);
}

}  // namespace
}  // namespace tsm
