// The parts of the elements' base, each alone.
#include <gtest/gtest.h>

#include <array>

#include "audio/input_cursor.h"
#include "pipeline.h"
#include "player/change_schedule.h"
#include "player/sinks.h"
#include "support/measures.h"
#include "tsm_private/sample_format.h"
#include "tsm_private/splice.h"

namespace tsm::testing {
namespace {

using namespace tsm::gst;

static_assert(!std::is_convertible_v<InputTime, OutputTime> &&
              !std::is_convertible_v<Nanoseconds, InputTime> &&
              !std::equality_comparable_with<InputTime, OutputTime>);

InputTime input_at(double time) { return {signed_time(seconds(time))}; }

TEST(InputCursor, IgnoresJitterOnlyAfterAudio) {
  start_gstreamer();
  const InputSegment segment(time_segment(1, 2));
  InputCursor cursor(true);
  cursor.set_clock({1000});
  cursor.start_segment(true);
  EXPECT_FALSE(cursor.locate(seconds(0.8), 100, segment));
  EXPECT_EQ(cursor.locate(seconds(0.97), 100, segment)->first, 30);
  EXPECT_EQ(cursor.phase(), Phase::empty_segment);

  cursor.start_audio({});
  cursor.reach_frame(70);
  cursor.end_audio();
  EXPECT_EQ(cursor.locate(seconds(1.09), 100, segment)->time, input_at(0.07));
  EXPECT_TRUE(cursor.locate(seconds(1.2), 100, segment)->jumps);
  cursor.pass_gap(input_at(0.08));
  EXPECT_EQ(cursor.locate(seconds(1.09), 100, segment)->time, input_at(0.09));
  EXPECT_EQ(cursor.locate(seconds(1.96), 100, segment)->last, 40);
}

TEST(Decision, FollowsTheTable) {
  using enum Change;
  using enum Takeover;
  struct Row {
    const char* name;
    NewSettings news;
    Decision in_empty_segment, at_rest, running;
  };
  const std::array<Row, 9> table{{
      {"nothing", {}, {}, {}, {}},
      {"a knob", {adjust}, {}, {}, {adjust, next_input}},
      {"a method", {rebuild}, {rebuild}, {rebuild}, {rebuild, next_output}},
      {"a tempo", {adjust, true}, {none, segment_start}, {none, next_input}, {adjust, next_input}},
      {"a tempo whose property was taken before",
       {none, true},
       {none, segment_start},
       {none, next_input},
       {adjust, next_input}},
      {"a map", {none, true, true}, {rebuild, segment_start}, {rebuild, next_input}, {rebuild, next_output}},
      {"an agreed tempo",
       {none, true, false, true},
       {none, agreed_point},
       {none, agreed_point},
       {adjust, next_input}},
      {"an agreed tempo that is late",
       {none, true, false, true, true},
       {none, agreed_point},
       {none, agreed_point},
       {rebuild, agreed_point}},
      {"an agreed map",
       {none, true, true, true},
       {rebuild, agreed_point},
       {rebuild, agreed_point},
       {rebuild, agreed_point}},
  }};
  for (const Row& row : table) {
    EXPECT_EQ(decide(row.news, Phase::empty_segment), row.in_empty_segment) << row.name;
    EXPECT_EQ(decide(row.news, Phase::at_rest), row.at_rest) << row.name;
    EXPECT_EQ(decide(row.news, Phase::running), row.running) << row.name;
  }
}

TEST(Segment, ItsRestKeepsRunningAndStreamTimes) {
  start_gstreamer();
  for (const double rate : {2.0, -0.5}) {
    for (const double applied_rate : {1.5, -1.0}) {
      GstSegment whole = time_segment(3, 9, rate);
      whole.applied_rate = applied_rate;
      whole.base = seconds(7);
      whole.offset = seconds(1);
      const GstSegment rest = rest_of(whole, seconds(6));
      const GstClockTime later = seconds(rate > 0 ? 7 : 5);
      for (const auto convert : {gst_segment_to_running_time, gst_segment_to_stream_time}) {
        EXPECT_EQ(convert(&rest, GST_FORMAT_TIME, later), convert(&whole, GST_FORMAT_TIME, later))
            << rate << ' ' << applied_rate;
      }
    }
  }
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
  to_floats(SampleFormat::s24_32, reinterpret_cast<const std::byte*>(padded.data()), floats);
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
  Member deck(ChangeSchedule::Role::audio, &mixer, 50);
  Member other_deck(ChangeSchedule::Role::audio, &mixer, 51);
  EXPECT_EQ(deck.set(2), -1);

  Member video(ChangeSchedule::Role::video, &film, 5);
  Member audio(ChangeSchedule::Role::audio, &film, 6);
  Member subtitles(ChangeSchedule::Role::video, &film, 30);
  subtitles.schedule.set_sparse(true);
  EXPECT_EQ(video.set(2), 6);
  audio.schedule.reach(7 * GST_SECOND);
  EXPECT_EQ(video.set(3), 7);
  EXPECT_EQ(audio.set(2), 6);
  EXPECT_EQ(audio.set(3), 7);
  EXPECT_EQ(subtitles.set(3), 7);

  // The same value much later is a change of its own.
  EXPECT_EQ(video.set(1), 7);
  video.schedule.reach(20 * GST_SECOND);
  audio.schedule.reach(21 * GST_SECOND);
  EXPECT_EQ(audio.set(1), 21);
}

TEST(Sinks, AreFoundBehindEncodersSplitsAndMixers) {
  for (const auto& [rest, sinks, encodes, is_one_line] :
       {std::tuple{"queue ! audioconvert ! fakeaudiosink", 1, false, true},
        {"flacenc ! fakesink", 1, true, true},
        {"tee name=t ! queue ! fakesink t. ! queue ! fakesink", 2, false, false},
        {"audiomixer ! fakesink", 1, false, false},
        {"audiomixer name=m ! fakesink audiotestsrc ! m.", 1, false, false}}) {
    const Pipeline pipeline(std::string("audiotestsrc name=from ! ") + rest);
    const Sinks found(own(gst_element_get_static_pad(pipeline.element("from").get(), "src")).get());
    EXPECT_EQ(found.pads().size(), sinks) << rest;
    EXPECT_EQ(found.lie_behind_encoder(), encodes) << rest;
    EXPECT_EQ(found.form_one_line(), is_one_line) << rest;
  }
}

}  // namespace
}  // namespace tsm::testing
