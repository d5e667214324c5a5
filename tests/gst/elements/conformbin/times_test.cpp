// The arithmetic of conformbin: frame rates, decoding times and the order of cues.
#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "elements/conformbin/cues.h"
#include "elements/conformbin/frame_times.h"

namespace tsm::gst::conformbin {
namespace {

constexpr GstClockTime start = 100 * GST_SECOND;

GstClockTime rounded(GstClockTime time) { return (time + GST_MSECOND / 2) / GST_MSECOND * GST_MSECOND; }

/// Four seconds, as Matroska stores them.
std::vector<GstClockTime> times_at(Fraction rate) {
  std::vector<GstClockTime> times;
  for (guint64 frame = 0; duration_of_frames(frame, rate) < 4 * GST_SECOND; ++frame)
    times.push_back(rounded(start + duration_of_frames(frame, rate)));
  return times;
}

std::string text(FrameRate found) {
  return std::to_string(found.rate.numerator) + "/" + std::to_string(found.rate.denominator) +
         (found.steady ? "" : " uneven");
}

TEST(FrameRate, ComesFromTheTimesWhateverIsStated) {
  for (const Fraction rate : {Fraction{24000, 1001},
                              {24, 1},
                              {25, 1},
                              {30000, 1001},
                              {30, 1},
                              {60000, 1001},
                              {60, 1},
                              {7, 1},
                              {25, 2}}) {
    for (const Fraction stated : {rate, {0, 1}, {24, 1}, {30000, 1001}, {1000, 1}, {2398, 100}})
      EXPECT_EQ(text(find_frame_rate(times_at(rate), stated, false)), text({rate})) << text({stated});
  }
}

TEST(FrameRate, SurvivesDroppedFramesAndReordering) {
  auto times = times_at({24000, 1001});
  times.erase(times.begin() + 30);
  times.erase(times.end() - 4, times.end() - 1);
  std::shuffle(times.begin(), times.end(), std::mt19937(1));
  EXPECT_EQ(text(find_frame_rate(times, {}, false)), "24000/1001");
}

TEST(FrameRate, CountsFramesAndNotFields) {
  EXPECT_EQ(text(find_frame_rate(times_at({50, 1}), {25, 1}, true)), "25/1");
  EXPECT_EQ(text(find_frame_rate(times_at({50, 1}), {25, 1}, false)), "50/1");
}

TEST(FrameRate, OfPulldownIsThatOfTheFilm) {
  std::vector<GstClockTime> times;
  for (guint64 frame = 0; frame < 96; ++frame)
    times.push_back(duration_of_frames(frame * 5 / 2, {60000, 1001}));
  EXPECT_EQ(text(find_frame_rate(times, {30000, 1001}, true)), "24000/1001 uneven");
}

TEST(FrameRate, IsTheStatedOneForTooFewFrames) {
  EXPECT_EQ(text(find_frame_rate({start}, {24, 1}, false)), "24/1");
  EXPECT_EQ(text(find_frame_rate({}, {}, false)), "0/1");
}

TEST(FrameGrid, RemovesRoundingAndFollowsAJump) {
  const Fraction rate{24000, 1001};
  FrameGrid grid(rate);
  for (const guint64 frame : {0, 3, 1, 2, 200'000})
    EXPECT_EQ(grid.snap(rounded(start + duration_of_frames(frame, rate))),
              start + duration_of_frames(frame, rate));
  const GstClockTime off_grid = start + 10 * GST_MSECOND;
  EXPECT_EQ(grid.snap(off_grid), off_grid);
  EXPECT_EQ(grid.snap(off_grid + 42 * GST_MSECOND), off_grid + duration_of_frames(1, rate));
}

std::vector<GstClockTime> decoding_times_of(const std::vector<GstClockTime>& shown) {
  DecodingTimes times;
  std::vector<GstClockTime> decoded;
  for (std::size_t frame = 0; frame < shown.size(); ++frame) {
    times.add(shown[frame]);
    if (frame >= DecodingTimes::look_ahead) decoded.push_back(times.take());
  }
  while (decoded.size() < shown.size()) decoded.push_back(times.take());
  return decoded;
}

TEST(DecodingTimes, RiseAndComeBeforePresentationInAnyOrder) {
  std::mt19937 random(7);
  for (int round = 0; round < 200; ++round) {
    std::vector<GstClockTime> shown(1 + random() % 200);
    GstClockTime time = start;
    for (GstClockTime& frame : shown) frame = time += (1 + random() % 100) * GST_MSECOND;
    // Reordering may first appear late.
    for (std::size_t first = random() % 80; first < shown.size();) {
      const std::size_t end = std::min<std::size_t>(first + 1 + random() % 17, shown.size());
      std::shuffle(shown.begin() + first, shown.begin() + end, random);
      first = end;
    }
    const auto decoded = decoding_times_of(shown);
    for (std::size_t frame = 0; frame < shown.size(); ++frame) {
      ASSERT_LE(decoded[frame], shown[frame]) << round;
      ASSERT_TRUE(frame == 0 || decoded[frame] > decoded[frame - 1]) << round;
    }
  }
}

TEST(DecodingTimes, AreEvenForEvenFrames) {
  constexpr GstClockTime step = 40 * GST_MSECOND;
  std::vector<GstClockTime> shown{start};
  for (guint64 group = 0; group < 20; ++group) {
    for (const guint64 place : {4, 2, 1, 3}) shown.push_back(start + (4 * group + place) * step);
  }
  const auto decoded = decoding_times_of(shown);
  for (std::size_t frame = 0; frame < shown.size(); ++frame)
    EXPECT_EQ(decoded[frame], start + frame * step - 2 * step);
}

TEST(MarkupReader, UnescapesUntilTheFirstCueThatWasNotEscaped) {
  MarkupReader reader;
  EXPECT_EQ(reader.text_of("Tom &amp; Jerry&apos;s &lt;3\r\n&amp;amp;"), "Tom & Jerry's <3\r\n&amp;");
  EXPECT_EQ(reader.text_of("<i>A &amp; B</i>"), "<i>A &amp; B</i>");
  EXPECT_EQ(reader.text_of("A &amp; B"), "A &amp; B");
  EXPECT_EQ(MarkupReader().text_of("A & B"), "A & B");
  EXPECT_EQ(without_style_tags("<I>a</I> <font color=\"red\">b</font> <3 <sigh>"), "a b <3 <sigh>");
}

TEST(CueSequencer, ShowsEachTextForItsTimeWithoutOverlapAndNeverFallsFarBehind) {
  std::mt19937 random(3);
  for (int round = 0; round < 50; ++round) {
    CueSequencer sequencer(start);
    std::vector<Cue> written;
    const auto keep = [&](const std::vector<Cue>& cues) {
      written.insert(written.end(), cues.begin(), cues.end());
    };
    std::vector<Cue> given;
    GstClockTime time = start;
    for (char letter = 'a'; letter <= 'z'; ++letter) {
      for (auto steps = random() % 20; steps > 0; --steps) {
        keep(sequencer.advance(time += 2 * GST_SECOND));
        ASSERT_LE(time - (written.empty() ? start : written.back().end), 22 * GST_SECOND);
      }
      given.push_back({time, time + (1 + random() % 60) * GST_SECOND, {letter}});
      keep(sequencer.add(given.back()));
    }
    keep(sequencer.finish());

    EXPECT_EQ(written.front().start, start);
    for (std::size_t index = 1; index < written.size(); ++index)
      ASSERT_GE(written[index].start, written[index - 1].end);
    for (const Cue& cue : given) {
      GstClockTime shown_to = cue.start;
      for (const Cue& part : written) {
        if (part.text.find(cue.text) == std::string::npos) continue;
        ASSERT_EQ(part.start, shown_to);
        shown_to = part.end;
      }
      ASSERT_EQ(shown_to, cue.end);
    }
  }
}

}  // namespace
}  // namespace tsm::gst::conformbin
