// Picture and sound on one clock. The clock and the sound card move only once both sinks wait for them, so
// the result does not depend on how busy the machine is.
#include <gst/check/gsttestclock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <chrono>
#include <future>
#include <mutex>
#include <numeric>
#include <random>

#include "beeps.h"
#include "pipeline.h"
#include "sound_card.h"
#include "support/measures.h"

namespace tsm::testing {
namespace {

using namespace std::chrono_literals;

constexpr int film_seconds = 50;
constexpr int film_fps = 25;
constexpr GstClockTime period = 10 * GST_MSECOND;

// At uneven steps, so that sound which is a whole beep off does not pass.
std::vector<double> flash_times() {
  std::mt19937 random(1);
  std::vector<double> times;
  for (unsigned frame = 5; frame + 5 < film_seconds * film_fps; frame += 8 + random() % 8) {
    times.push_back(static_cast<double>(frame) / film_fps);
  }
  return times;
}

std::string make_film(const ScratchFolder& folder) {
  write_sound(folder.path("sound.wav"), "wavenc", beeps(flash_times(), film_seconds), test_rate);
  Pipeline muxer(
      "videotestsrc pattern=black num-buffers=" + std::to_string(film_seconds * film_fps) +
      " ! video/x-raw,format=I420,width=16,height=16,framerate=25/1 ! queue ! matroskamux name=mux ! "
      "filesink name=film filesrc name=sound ! wavparse ! queue ! mux.");
  muxer.set("sound", "location", folder.path("sound.wav"));
  muxer.set("film", "location", folder.path("film.mkv"));
  EXPECT_EQ(muxer.run(), "");
  return folder.path("film.mkv");
}

// A mean over one period of the beeps.
Samples without_beeps(Signal sound) {
  Samples smooth(sound.size() - 8);
  for (std::size_t i = 0; i < smooth.size(); ++i)
    smooth[i] = std::accumulate(&sound[i], &sound[i + 8], 0.0F) / 8;
  return smooth;
}

class Cinema {
 public:
  /// `sound` leads from the demuxer's queue to the sound card.
  explicit Cinema(const std::string& sound)
      : pipeline_((register_sound_card(),
                   "filesrc name=film ! matroskademux name=demux "
                   // The clock waits for sound, so a full queue of pictures would stop the demuxer for good.
                   "demux.video_0 ! queue max-size-time=0 max-size-buffers=0 max-size-bytes=0 ! "
                   "fakesink name=screen sync=true signal-handoffs=true "
                   "demux.audio_0 ! queue ! " +
                       sound + " ! soundcard name=card slave-method=none")),
        card_(pipeline_.element("card")) {
    pipeline_.set("film", "location", make_film(folder_));
    gst_pipeline_use_clock(GST_PIPELINE(pipeline_.get()), clock_.get());
    g_signal_connect(pipeline_.element("screen").get(), "handoff", G_CALLBACK(on_picture), this);
    EXPECT_TRUE(pipeline_.set_state(GST_STATE_PLAYING));
  }
  Cinema(const Cinema&) = delete;
  Cinema& operator=(const Cinema&) = delete;
  ~Cinema() { pipeline_.set_state(GST_STATE_NULL); }

  /// The first `settling` seconds are not judged.
  void play(double length, double settling = 0.03) {
    const double start = now();
    while (now() < start + length && !::testing::Test::HasFatalFailure()) tick();
    if (length > settling) judged_.emplace_back(start + settling, now() - 0.03);
  }

  void seek(double position, double rate) { EXPECT_TRUE(pipeline_.seek(position, rate)); }

  void set_tempo(const char* tempo) { pipeline_.set("stretch", "tempo", tempo); }

  void pause(double length) {
    EXPECT_TRUE(pipeline_.set_state(GST_STATE_PAUSED));
    heard_.resize(heard_.size() + std::lround(length * test_rate));
    gst_test_clock_set_time(test_clock(), seconds(now()));
  }
  void resume() { EXPECT_TRUE(pipeline_.set_state(GST_STATE_PLAYING)); }

  // The audio sink takes the change only between two buffers, so the card must play on meanwhile.
  void change_rate(double rate) {
    auto done = std::async(std::launch::async, [this, rate] {
      return gst_element_seek(pipeline_.get(), rate, GST_FORMAT_TIME, GST_SEEK_FLAG_INSTANT_RATE_CHANGE,
                              GST_SEEK_TYPE_NONE, 0, GST_SEEK_TYPE_NONE, 0);
    });
    while (done.wait_for(10ms) != std::future_status::ready) {
      if (GST_STATE(pipeline_.get()) == GST_STATE_PLAYING && !sound_card_resamples(card_.get())) tick();
    }
    EXPECT_TRUE(done.get());
  }

  /// From the start up to now, changes included.
  void expect_an_unbroken_tone() const {
    const Samples smooth = without_beeps(heard_);
    for (int step = 5; 0.01 * (step + 5) < now(); ++step) {
      const double time = 0.01 * step;
      ASSERT_GT(peak(between(smooth, time, time + 0.01, test_rate)), 0.01) << "silence at " << time;
      ASSERT_NEAR(dominant_hertz(between(smooth, time, time + 0.02, test_rate), test_rate), tone_hertz, 100)
          << time;
    }
  }

  [[nodiscard]] double position() const { return pipeline_.position(); }

  void expect_sync_and_pitch(std::size_t least_flashes) {
    const std::lock_guard lock(mutex_);
    const std::vector<double> beeps_heard = beep_times(heard_);
    std::size_t judged_flashes = 0;
    double worst = 0;
    for (const auto& [from, to] : judged_) {
      for (const double flash : flashes_) {
        if (flash < from + 0.08 || flash > to - 0.08) continue;
        const double beep =
            std::ranges::min(beeps_heard, {}, [=](double time) { return std::abs(time - flash); });
        EXPECT_NEAR(beep, flash, 0.015);
        worst = std::max(worst, std::abs(beep - flash));
        ++judged_flashes;
      }
      EXPECT_NEAR(dominant_hertz(without_beeps(between(heard_, from, to, test_rate)), test_rate), tone_hertz,
                  3)
          << from;
      for (int step = 0; from + 0.005 * (step + 1) < to; ++step) {
        const double time = from + 0.005 * step;
        ASSERT_GT(peak(between(heard_, time, time + 0.005, test_rate)), 0.005) << "silence at " << time;
      }
    }
    EXPECT_GE(judged_flashes, least_flashes);
    ::testing::Test::RecordProperty("worst_offset_ms", std::to_string(worst * 1000));
  }

 private:
  [[nodiscard]] double now() const { return static_cast<double>(heard_.size()) / test_rate; }
  [[nodiscard]] GstTestClock* test_clock() const { return GST_TEST_CLOCK(clock_.get()); }

  static void on_picture(GstElement* /*sink*/, GstBuffer* picture, GstPad* /*pad*/, Cinema* self) {
    const auto is_now = [=](double time) {
      return std::abs(time - in_seconds(GST_BUFFER_PTS(picture))) < 0.001;
    };
    if (std::ranges::none_of(self->flash_times_, is_now)) return;
    const std::lock_guard lock(self->mutex_);
    self->flashes_.push_back(in_seconds(gst_clock_get_time(self->clock_.get())));
  }

  void tick() {
    const GstClockTime next = seconds(now()) + period;
    const auto deadline = std::chrono::steady_clock::now() + 60s;
    while (true) {
      // Before the card is full, nothing may move the clock.
      const bool full = sound_card_is_full(card_.get());
      const GstClockTime due = gst_test_clock_get_next_entry_time(test_clock());
      const GstClockTime time = gst_clock_get_time(clock_.get());
      if (due <= time || (full && due < next)) {
        gst_test_clock_set_time(test_clock(), std::max(due, time));
        if (GstClockID id = gst_test_clock_process_next_clock_id(test_clock())) gst_clock_id_unref(id);
      } else if (full && GST_CLOCK_TIME_IS_VALID(due)) {
        break;
      } else {
        ASSERT_LT(std::chrono::steady_clock::now(), deadline) << "the sinks stall at " << now();
        g_usleep(20);
      }
    }
    gst_test_clock_set_time(test_clock(), next);
    play_period(card_.get(), heard_);
  }

  ScratchFolder folder_;
  const std::vector<double> flash_times_ = flash_times();
  Pipeline pipeline_;
  Owned<GstElement> card_;
  Owned<GstClock> clock_{gst_test_clock_new()};
  Samples heard_;
  std::vector<std::pair<double, double>> judged_;
  std::mutex mutex_;
  std::vector<double> flashes_;
};

// The sound card's 200 ms and one buffer still play at the old speed.
constexpr double card_delay = 0.25;

TEST(Sync, HoldsThroughAMinuteOfSeeksPausesAndSpeedChanges) {
  Cinema cinema("tsmstretch");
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

// A change of tempo sends a new segment, which the sink places by a rule of its own after an instant change.
TEST(Sync, ALaterSegmentLeavesNoHoleAfterAnInstantChange) {
  Cinema cinema("tsmstretch name=stretch");
  cinema.play(0.5);
  cinema.change_rate(2);
  cinema.play(1);
  cinema.set_tempo("1.02");  // slight, since the picture does not follow it
  cinema.play(3);
  cinema.expect_an_unbroken_tone();
}

// As behind playbin's audio-filter: what the queue holds is beyond reach, and the sink resamples it.
TEST(Sync, ReturnsOnceAQueueAfterTheElementHasEmptied) {
  Cinema cinema("tsmstretch ! queue");
  cinema.play(2);
  cinema.change_rate(2);
  cinema.play(3, 1);
  cinema.change_rate(1.25);
  cinema.play(5, 2.5);
  cinema.expect_sync_and_pitch(15);
}

}  // namespace
}  // namespace tsm::testing
