// Random streams, checked against a model that knows only how long each piece of input should last.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <random>

#include "beeps.h"
#include "cinema.h"
#include "harness.h"

namespace tsm::testing {
namespace {

constexpr int model_rate = 8000;
constexpr double frame_seconds = 1.0 / model_rate;

class RandomStream {
 public:
  explicit RandomStream(unsigned seed) : random_(seed) {
    harness_.send_caps(
        {pick(std::array{GST_AUDIO_FORMAT_F32, GST_AUDIO_FORMAT_S16, GST_AUDIO_FORMAT_S32}), model_rate, 1});
    start_segment(0);
  }

  void step() {
    const int choice = up_to(99);
    if (choice < 60) return push_audio();
    if (choice < 75) return change_tempo();
    if (choice < 81) return leave_gap(true);
    if (choice < 87) return leave_gap(false);
    if (choice < 94) return seek_without_flush();
    seek_with_flush();
  }

  void end() {
    harness_.end();
    check_run();
    EXPECT_EQ(harness_.bus.error(), "");
  }

 private:
  int up_to(int most) { return static_cast<int>(random_() % (most + 1)); }
  template <class Choices>
  typename Choices::value_type pick(const Choices& choices) {
    return choices[up_to(static_cast<int>(choices.size()) - 1)];
  }

  void advance(double input_seconds) {
    position_ += input_seconds;
    running_time_ += input_seconds / (rate_ * tempo_);
  }

  void push_audio() {
    const int frames = 1 + up_to(pick(std::array{3, 300, 3000}));
    // The first buffer of a run says where the run lies, so only later ones may jitter.
    const double jitter = run_start_ ? up_to(30) * 0.001 : 0;
    if (!run_start_) run_start_ = running_time_;
    ASSERT_EQ(harness_.push(Samples(frames, 0.25F), seconds(position_ + jitter)), GST_FLOW_OK);
    advance(frames * frame_seconds);
    segment_is_empty_ = false;
  }

  void change_tempo() {
    // A segment that holds nothing yet would be moved as a whole, which is tested apart.
    if (segment_is_empty_) push_audio();
    tempo_ = pick(std::array{1.0, 1.0, 0.5, 0.73, 25.0 / 24, 1.5, 3.0});
    harness_.set("tempo", tempo_);
    push_audio();
  }

  void leave_gap(bool announced) {
    const double length = 0.05 + up_to(500) * 0.001;
    const double end_of_run = running_time_;
    if (announced) harness_.send(gst_event_new_gap(seconds(position_), seconds(length)));
    const std::size_t buffers_before = harness_.output.buffers.size();
    const auto run_start = std::exchange(run_start_, std::nullopt);
    advance(length);
    const double end_of_gap = running_time_;
    push_audio();

    // The run before the gap is complete by now, and the one after it may have begun.
    const auto& buffers = harness_.output.buffers;
    std::size_t split = buffers_before;
    while (split < buffers.size() && in_seconds(buffers[split].running_time()) < end_of_gap - 0.002) ++split;
    check_buffers(split, run_start, end_of_run);
  }

  void seek_without_flush() {
    const double base = base_ + (position_ - start_) / rate_;
    const std::size_t segments_before = harness_.output.events_of(GST_EVENT_SEGMENT).size();
    start_segment(base);
    EXPECT_GT(harness_.output.events_of(GST_EVENT_SEGMENT).size(), segments_before);
    check_run();
  }

  void seek_with_flush() {
    harness_.flush();
    checked_ = harness_.output.buffers.size();
    run_start_.reset();
    running_time_ = 0;
    start_segment(0);
  }

  void start_segment(double base) {
    rate_ = pick(std::array{1.0, 1.0, 2.0, 0.5, 1.25});
    base_ = base;
    position_ = start_ = up_to(100000) * 0.001;
    GstSegment segment = time_segment(start_, up_to(1) == 0 ? -1 : start_ + 200, rate_);
    segment.base = seconds(base);
    GstEvent* event = gst_event_new_segment(&segment);
    const guint32 seqnum = gst_event_get_seqnum(event);
    harness_.send(event);
    segment_is_empty_ = true;

    const GstSegment& output = harness_.output.segment();
    EXPECT_EQ(gst_event_get_seqnum(harness_.output.events.back().event.get()), seqnum);
    EXPECT_EQ(output.rate, 1);
    EXPECT_EQ(output.applied_rate, rate_);
    EXPECT_NEAR(in_seconds(output.start), start_ / tempo_, 1e-6);
    EXPECT_NEAR(in_seconds(output.time), start_ / tempo_, 1e-6);
    EXPECT_NEAR(in_seconds(output.base), running_time_, 1e-6);
  }

  void check_run() {
    check_buffers(harness_.output.buffers.size(), std::exchange(run_start_, std::nullopt), running_time_);
  }

  // The unchecked buffers before `last` cover the running time from `start` to `end`, without a break.
  void check_buffers(std::size_t last, std::optional<double> start, double end) {
    std::int64_t frames = 0;
    for (; checked_ < last; ++checked_) {
      const RecordedBuffer& buffer = harness_.output.buffers[checked_];
      ASSERT_TRUE(start);
      ASSERT_GT(buffer.frames, 0);
      ASSERT_EQ(buffer.duration, buffer.frames * GST_SECOND / model_rate);
      ASSERT_LE(buffer.end(), buffer.segment.stop);
      ASSERT_NEAR(in_seconds(buffer.running_time()), *start + static_cast<double>(frames) * frame_seconds,
                  1e-6);
      frames += buffer.frames;
    }
    ASSERT_NEAR(static_cast<double>(frames), (end - start.value_or(end)) * model_rate, 0.501);
  }

  std::mt19937 random_;
  Harness harness_{"tsmstretch"};
  double tempo_ = 1;
  double rate_ = 1;
  double start_ = 0;
  double base_ = 0;
  double position_ = 0;
  double running_time_ = 0;
  bool segment_is_empty_ = true;
  std::optional<double> run_start_;
  std::size_t checked_ = 0;
};

TEST(Model, RandomStreamsKeepLengthTimestampsAndSegments) {
  for (unsigned seed = 1; seed <= 20; ++seed) {
    RandomStream stream(seed);
    for (int step = 0; step < 120; ++step) {
      stream.step();
      ASSERT_FALSE(HasFailure()) << "seed " << seed << ", step " << step;
    }
    stream.end();
  }
}

// The model of a player: its position moves at the last rate asked for, from some moment during that call.
TEST(Model, BurstsOfInstantChangesBeforeAQueueKeepAudioPitchSyncAndPosition) {
  for (unsigned seed = 1; seed <= 6; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    Cinema cinema(std::string(seed % 3 == 0 ? "pitchshift" : "tsmstretch") +
                  " name=stretch sink-probes=always ! queue name=reserve" +
                  (seed % 2 == 0 ? " ! audioconvert ! volume ! denoise reduction=0" : ""));
    cinema.play(0.3);
    double rate = 1;
    double position = cinema.position();
    double time = cinema.now();
    const auto check_position = [&](double other_rate) {
      const double passed = cinema.now() - time;
      const double reported = cinema.position();
      // The audio's position follows the video's with the next run of the processor.
      EXPECT_GE(reported, position + passed * std::min(rate, other_rate) - 0.15);
      EXPECT_LE(reported, position + passed * std::max(rate, other_rate) + 0.15);
      position = reported;
      time = cinema.now();
    };
    for (int burst = 0; burst < 4; ++burst) {
      for (unsigned steps = 1 + random() % 10; steps > 0; --steps) {
        const double next = 0.4 + 0.1 * static_cast<double>(random() % 22);
        cinema.change_rate(next);
        check_position(next);
        rate = next;
        if (random() % 2 == 0) cinema.play(0.01 * static_cast<double>(random() % 6), 1);
        check_position(rate);
      }
      cinema.play(1.2, 0.35);
      check_position(rate);
    }
    cinema.expect_an_unbroken_tone();
    cinema.expect_sync_and_pitch(2);
    ASSERT_FALSE(HasFailure());
  }
}

TEST(Model, SpeedAndSyncOutlastRelinksAndTracksThatComeAndGo) {
  for (unsigned seed = 1; seed <= 4; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const auto any_rate = [&] { return 0.5 + 0.25 * static_cast<double>(random() % 7); };
    Cinema cinema(seed % 2 == 0 ? "tsmstretch name=stretch" : "tsmstretch name=stretch ! queue name=reserve");
    cinema.add_unrelated_branch();
    cinema.play(0.5);
    // Far enough from 1 and for long enough that a sink which misses it is plainly out of sync.
    double rate = seed <= 2 ? 2 : 0.5;
    cinema.change_rate(rate);
    cinema.play(1.5, 0.5);
    const auto perhaps_change_rate = [&] {
      if (random() % 2 == 0) cinema.change_rate(rate = any_rate());
    };
    std::array<std::function<void()>, 4> steps{[&] { cinema.replace_screen(true); },
                                               [&] {
                                                 cinema.replace_screen(false);
                                                 perhaps_change_rate();
                                                 cinema.play(0.3, 1);
                                                 cinema.replace_screen(true);
                                               },
                                               [&] { cinema.replace_stretcher("pitchshift"); },
                                               [&] {
                                                 cinema.replace_stretcher("");
                                                 cinema.play(1.5, 2);
                                                 cinema.replace_stretcher("tsmstretch");
                                               }};
    std::ranges::shuffle(steps, random);
    for (const auto& step : steps) {
      step();
      // What the reserve holds from before a relink plays as it was made.
      cinema.play(2.4, 3);
      perhaps_change_rate();
      cinema.play(0.4, 1);
      const double position = cinema.position();
      cinema.play(1, 0);
      EXPECT_NEAR(cinema.position() - position, rate, 0.05);
    }
    cinema.expect_sync_and_pitch(4);
    ASSERT_FALSE(HasFailure());
  }
}

}  // namespace
}  // namespace tsm::testing
