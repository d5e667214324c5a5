// The parts of the elements' base, each alone.
#include <gtest/gtest.h>

#include <array>

#include "audio/input_cursor.h"
#include "audio/samples.h"
#include "audio/segment_upkeep.h"
#include "audio/splice.h"
#include "pipeline.h"
#include "player/survey.h"
#include "support/measures.h"
#include "timeline/change_schedule.h"

namespace tsm::testing {
namespace {

using namespace tsm::gst;

TEST(InputCursor, IgnoresJitterOnlyAfterAudio) {
  start_gstreamer();
  Playhead playhead(Pace{});
  playhead.start_segment(time_segment(1, 2), 0);
  InputCursor cursor;
  cursor.set_clock({1000});
  cursor.start_segment(true);
  EXPECT_FALSE(cursor.locate(seconds(0.8), 100, playhead, true));
  EXPECT_EQ(cursor.locate(seconds(0.97), 100, playhead, true)->first, 30);
  EXPECT_TRUE(cursor.is(InputCursor::State::empty_segment));

  cursor.start_audio(0);
  cursor.reach_frame(70);
  cursor.end_audio();
  EXPECT_EQ(cursor.locate(seconds(1.09), 100, playhead, true)->elapsed, seconds(0.07));
  EXPECT_TRUE(cursor.locate(seconds(1.2), 100, playhead, true)->jumps);
  cursor.pass_gap(seconds(0.08));
  EXPECT_EQ(cursor.locate(seconds(1.09), 100, playhead, true)->elapsed, seconds(0.09));
  EXPECT_EQ(cursor.locate(seconds(1.96), 100, playhead, true)->last, 40);
}

TEST(SegmentUpkeep, SettlesOnceAfterTheLastChange) {
  SegmentUpkeep upkeep;
  upkeep.note_new_tempo(0);
  upkeep.note_new_tempo(100 * GST_MSECOND);
  upkeep.note_drift();
  EXPECT_FALSE(upkeep.settles_by(250 * GST_MSECOND));
  EXPECT_TRUE(upkeep.settles_by(300 * GST_MSECOND));
  EXPECT_FALSE(upkeep.settles_by(400 * GST_MSECOND));
  EXPECT_TRUE(upkeep.is(SegmentUpkeep::State::outdated));
}

TEST(Splice, JoinsTwoWavesWhereTheyDoNotCancel) {
  const Samples wave = tone(200, 0.1, 8000);
  Splice splice(1);
  splice.start({wave.begin(), wave.begin() + 64});
  Samples next(wave.begin() + 25, wave.begin() + 153);
  const std::size_t start = splice.best_start(next, 32);
  EXPECT_EQ(start, 15);
  splice.fade_in(std::span(next).subspan(start), 0);
  EXPECT_LT(error_db(Signal(wave).first(100), Signal(next).subspan(start, 100)), -80);
  EXPECT_EQ(splice.best_start(Samples(128), 32), 32);
}

TEST(Samples, Padded24BitsNeedNoSignInTheirPadding) {
  const std::array<std::uint32_t, 3> padded{0x00800000, 0xffc00000, 0x007fffff};
  std::array<float, 3> floats{};
  to_floats(GST_AUDIO_FORMAT_S24_32, reinterpret_cast<const std::byte*>(padded.data()), floats);
  EXPECT_EQ(floats, (std::array{-1.0F, -0.5F, 8388607.0F / 8388608}));
}

struct Member {
  Member(ChangeSchedule::Role role, const void* pipeline, double reached)
      : schedule(nullptr, role, [this] { return Timeline(Ratio(tempo)); }) {
    schedule.join(pipeline);
    schedule.reach(static_cast<Nanoseconds>(seconds(reached)));
  }
  /// Returns where the change applies, or -1 for at once.
  double set(double new_tempo) {
    tempo = new_tempo;
    schedule.announce(false);
    return in_seconds(schedule.take(farthest_time)->running_time.value_or(-GST_SECOND));
  }

  double tempo = 1;
  ChangeSchedule schedule;
};

TEST(ChangeSchedule, VideoAndAudioChangeWhereNeitherHasBeen) {
  start_gstreamer();
  const int film = 0;
  const int mixer = 0;
  Member deck(ChangeSchedule::Role::sound, &mixer, 50);
  Member other_deck(ChangeSchedule::Role::sound, &mixer, 51);
  EXPECT_EQ(deck.set(2), -1);

  Member picture(ChangeSchedule::Role::picture, &film, 5);
  Member sound(ChangeSchedule::Role::sound, &film, 6);
  Member subtitles(ChangeSchedule::Role::picture, &film, 30);
  subtitles.schedule.set_sparse(true);
  EXPECT_EQ(picture.set(2), 6);
  sound.schedule.reach(7 * GST_SECOND);
  EXPECT_EQ(picture.set(3), 7);
  EXPECT_EQ(sound.set(2), 6);
  EXPECT_EQ(sound.set(3), 7);
  EXPECT_EQ(subtitles.set(3), 7);

  // The same value much later is a change of its own.
  EXPECT_EQ(picture.set(1), 7);
  picture.schedule.reach(20 * GST_SECOND);
  sound.schedule.reach(21 * GST_SECOND);
  EXPECT_EQ(sound.set(1), 21);
}

TEST(Survey, FindsSinksEncodersSplitsAndMixers) {
  for (const auto& [rest, sinks, encodes, is_one_line] :
       {std::tuple{"queue ! audioconvert ! fakeaudiosink", 1, false, true},
        {"flacenc ! fakesink", 1, true, true},
        {"tee name=t ! queue ! fakesink t. ! queue ! fakesink", 2, false, false},
        {"audiomixer ! fakesink", 1, false, false},
        {"audiomixer name=m ! fakesink audiotestsrc ! m.", 1, false, false}}) {
    const Pipeline pipeline(std::string("audiotestsrc name=from ! ") + rest);
    const Downstream found =
        survey_downstream(own(gst_element_get_static_pad(pipeline.element("from").get(), "src")).get());
    EXPECT_EQ(found.sink_pads.size(), sinks) << rest;
    EXPECT_EQ(found.encodes, encodes) << rest;
    EXPECT_EQ(found.is_one_line, is_one_line) << rest;
  }
}

}  // namespace
}  // namespace tsm::testing
