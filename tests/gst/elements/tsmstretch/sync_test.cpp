// Video and audio through seeks, pauses and changes of speed.
#include <gtest/gtest.h>

#include "cinema.h"

namespace tsm::testing {
namespace {

// The sound card's 200 ms and one buffer still play at the old speed.
constexpr double card_delay = 0.25;

TEST(Sync, HoldsThroughAMinuteOfSeeksPausesAndSpeedChanges) {
  Cinema cinema("tsmstretch name=stretch sink-probes=always");
  cinema.play(3);
  for (const double rate : {2.0, 0.72, 1.5, 1.0, 3.0, 0.5}) {
    cinema.change_rate(rate);
    cinema.play(3, card_delay);
  }
  cinema.expect_an_unbroken_tone();
  cinema.pause(1);
  cinema.resume();
  cinema.play(3);

  cinema.seek(5, 1.5);
  cinema.play(4);
  EXPECT_NEAR(cinema.position(), 11, 0.02);
  cinema.change_rate(0.75);
  cinema.play(1, card_delay);
  const double position = cinema.position();
  cinema.play(3, 0);
  EXPECT_NEAR(cinema.position() - position, 2.25, 0.02);
  EXPECT_GE(position, 11.7);
  cinema.pause(2);
  cinema.change_rate(2);
  cinema.resume();
  cinema.play(4, card_delay);

  cinema.seek(30, 1);
  cinema.play(3);
  for (const double rate : {1.1, 1.2, 1.3, 1.4}) {
    cinema.change_rate(rate);
    cinema.play(0.1, 1);
  }
  cinema.play(4, card_delay);
  cinema.pause(1);
  cinema.seek(10, 0.6);
  cinema.resume();
  cinema.play(5);
  cinema.seek(2, 2.5);
  cinema.play(4);
  cinema.change_rate(1);
  cinema.play(4, card_delay);
  cinema.expect_sync_and_pitch(130);
}

// The demuxer tells the video sink first, so the audio sink has changed before the element hears of it.
TEST(Sync, HoldsFromAFirstChangeThatWakesTheElement) {
  for (const double rate : {2.0, 0.5}) {
    Cinema cinema("tsmstretch name=stretch ! queue name=reserve");
    cinema.play(0.5);
    cinema.change_rate(rate);
    cinema.play(2, card_delay + 0.05);
    cinema.expect_sync_and_pitch(2);
  }
}

// A change of tempo sends a new segment, which the sink places by a rule of its own after an instant change.
TEST(Sync, ALaterSegmentLeavesNoHoleAfterAnInstantChange) {
  Cinema cinema("tsmstretch name=stretch sink-probes=always");
  cinema.play(0.5);
  cinema.change_rate(2);
  cinema.play(1);
  cinema.set_tempo("1.02");  // slight, since the video does not follow it
  cinema.play(3);
  cinema.expect_an_unbroken_tone();
}

// As in playbin's audio-filter slot.
TEST(Sync, ReturnsAsSoonWithAQueueAfterTheElement) {
  Cinema cinema("tsmstretch name=stretch sink-probes=always ! queue name=reserve");
  cinema.play(0.5);
  for (const double rate : {2.0, 0.5}) {
    cinema.change_rate(rate);
    cinema.play(1.5, card_delay);
  }
  for (int step = 11; step <= 16; ++step) cinema.change_rate(step / 10.0);
  cinema.play(1.5, card_delay);
  cinema.expect_an_unbroken_tone();
  cinema.expect_sync_and_pitch(5);
}

// A sink misplaces a segment that follows an instant change, as at a loop, a next track or a new bit rate.
TEST(Sync, HoldsThroughANewSegmentAfterAnInstantChange) {
  Cinema cinema("tsmstretch name=stretch sink-probes=always");
  cinema.seek(0, 1, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT, 3);
  cinema.seek(10, 1, GST_SEEK_FLAG_NONE);
  cinema.play(0.3);
  cinema.change_rate(2);
  cinema.play(1.6, 2);
  cinema.play(1.5);
  EXPECT_GT(cinema.position(), 13);
  cinema.expect_sync_and_pitch(4);
}

TEST(Sync, AnOldChangeThatComesAgainIsIgnored) {
  Cinema cinema("tsmstretch name=stretch sink-probes=always");
  cinema.play(0.3);
  cinema.change_rate(3);
  cinema.change_rate(1.5);
  cinema.repeat_old_change();
  const double position = cinema.position();
  const double start = cinema.now();
  cinema.play(1.5, card_delay);
  EXPECT_NEAR(cinema.position() - position, 1.5 * (cinema.now() - start), 0.05);
  cinema.expect_an_unbroken_tone();
  cinema.expect_sync_and_pitch(2);
}

}  // namespace
}  // namespace tsm::testing
