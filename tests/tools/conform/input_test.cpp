#include <gtest/gtest.h>

#include "input/audio_survey.h"
#include "input/frame_grid.h"

namespace tsm::conform {
namespace {

using namespace std::literals;

TEST(FrameGrids, ATimeOnTheWrongFrameIsMendedAndALostFrameIsNot) {
  std::vector<FrameGrid::Frame> frames;
  frames.reserve(400);
  for (int frame = 0; frame < 400; ++frame)
    frames.push_back({40ms * (frame + ((frame >= 50 && frame < 70) || frame >= 200 ? 1 : 0)), true});
  const FrameGrid grid = FrameGrid::at_rate(frames, Ratio(25, 1));
  EXPECT_EQ(grid.irregular(), 1);
  EXPECT_EQ(grid.time_of(60), 60 * 40ms);
  EXPECT_EQ(grid.time_of(300), 301 * 40ms);
}

TEST(Objects, AreFoundInTheMajorSyncOfTrueHd) {
  std::string packet = "\xc0\x40\0\0\xf8\x72\x6f\xba"s + std::string(24, '\0');
  packet.replace(20, 2, "\x30\x7c");
  EXPECT_FALSE(has_objects(AV_CODEC_ID_TRUEHD, packet));
  packet.replace(20, 2, "\x43\xfc");
  EXPECT_TRUE(has_objects(AV_CODEC_ID_TRUEHD, packet));
}

}  // namespace
}  // namespace tsm::conform
