#include <gtest/gtest.h>

#include <algorithm>

#include "harness.h"
#include "support/measures.h"

namespace tsm::testing {
namespace {

Samples overloaded_chord() {
  Samples samples = chord({220, 277.2, 329.6}, 0.6, 48000, 0.5F);
  for (float& sample : samples) sample = std::clamp(sample, -1.0F, 1.0F);
  return samples;
}

TEST(Declip, RestoresPeaksPastFullScaleInFloatsAndSaysSo) {
  Harness harness("declick declip=true post-messages=true");
  EXPECT_LT(error_db(chord({220, 277.2, 329.6}, 0.6, 48000, 0.5F), harness.run(overloaded_chord())), -40);
  const auto messages = harness.bus.messages(GST_MESSAGE_ELEMENT);
  ASSERT_FALSE(messages.empty());
  EXPECT_STREQ(gst_structure_get_string(gst_message_get_structure(messages[0]), "kind"), "clipping");
}

TEST(Declip, IntegersAreLimitedAndNotClippedAgain) {
  const auto peak_with = [](const char* description) {
    Harness harness(description);
    harness.start({GST_AUDIO_FORMAT_S16, 48000, 1});
    harness.feed(overloaded_chord());
    harness.end();
    return peak(harness.output.samples);
  };
  EXPECT_LT(peak_with("declick declip=true"), 0.99);
  EXPECT_GT(peak_with("declick declip=true limiter=off"), 0.999);
  EXPECT_GT(peak_with("declick"), 0.999);
}

}  // namespace
}  // namespace tsm::testing
