#include "cinema.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <chrono>
#include <future>
#include <random>
#include <thread>

#include "beeps.h"
#include "sound_card.h"
#include "support/measures.h"

namespace tsm::testing {
namespace {

using namespace std::chrono_literals;

constexpr int film_seconds = 50;
constexpr int film_fps = 25;
constexpr GstClockTime card_period = 10 * GST_MSECOND;

// At uneven steps, so that audio which is a whole beep off does not pass.
const std::vector<double>& flash_times() {
  static const auto all = [] {
    std::mt19937 random(1);
    std::vector<double> times;
    for (unsigned frame = 5; frame + 5 < film_seconds * film_fps; frame += 8 + random() % 8) {
      times.push_back(static_cast<double>(frame) / film_fps);
    }
    return times;
  }();
  return all;
}

const std::string& film_path() {
  static const ScratchFolder folder;
  static const std::string path = [] {
    write_audio(folder.path("sound.wav"), "wavenc", beeps(flash_times(), film_seconds), test_rate);
    Pipeline muxer(
        "videotestsrc pattern=black num-buffers=" + std::to_string(film_seconds * film_fps) +
        " ! video/x-raw,format=I420,width=16,height=16,framerate=25/1 ! queue ! matroskamux name=mux ! "
        "filesink name=film filesrc name=sound ! wavparse ! queue ! mux.");
    muxer.set("sound", "location", folder.path("sound.wav"));
    muxer.set("film", "location", folder.path("film.mkv"));
    EXPECT_EQ(muxer.run(), "");
    return folder.path("film.mkv");
  }();
  return path;
}

// Two means over one period of the beeps.
Samples without_beeps(Signal audio) {
  constexpr std::size_t period = 8;
  Samples smooth(audio.begin(), audio.end());
  float* samples = smooth.data();
  for (int pass = 0; pass < 2; ++pass) {
    double sum = 0;
    for (std::size_t i = 0; i < period; ++i) sum += samples[i];
    for (std::size_t i = 0, end = smooth.size() - period; i < end; ++i) {
      const float oldest = std::exchange(samples[i], static_cast<float>(sum / period));
      sum += samples[i + period] - oldest;
    }
    smooth.resize(smooth.size() - period);
  }
  return smooth;
}

// When the tone swings up, in seconds. One that is too quiet has no swings.
std::vector<double> upswings(const Samples& tone) {
  constexpr float threshold = 0.01F;
  std::vector<double> times;
  bool is_high = true;
  const float* samples = tone.data();
  for (std::size_t i = 0, end = tone.size(); i < end; ++i) {
    if (!is_high && samples[i] > threshold) times.push_back(static_cast<double>(i) / test_rate);
    is_high = samples[i] > (is_high ? -threshold : threshold);
  }
  return times;
}

}  // namespace

Cinema::Cinema(const std::string& audio, const std::string& video_filter)
    : pipeline_(
          (register_sound_card(),
           "filesrc name=film ! matroskademux name=demux "
           // The clock waits for audio, so a full queue of video frames would stop the demuxer for good.
           "demux.video_0 ! queue name=frames max-size-time=0 max-size-buffers=0 max-size-bytes=0 ! " +
               video_filter + (video_filter.empty() ? "" : " ! ") +
               "fakesink name=screen sync=true signal-handoffs=true "
               "demux.audio_0 ! queue name=samples max-size-time=4000000000 ! " +
               audio + " ! soundcard name=card slave-method=none")),
      card_(pipeline_.element("card")),
      reserve_(pipeline_.element("reserve")) {
  pipeline_.set("film", "location", film_path());
  gst_pipeline_use_clock(GST_PIPELINE(pipeline_.get()), clock_.get());
  // A filter may change a frame's timestamp, so the offset keeps the original one.
  const auto note_time = +[](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer /*data*/) {
    GstBuffer* frame = gst_buffer_make_writable(GST_PAD_PROBE_INFO_BUFFER(info));
    GST_BUFFER_OFFSET(frame) = GST_BUFFER_PTS(frame);
    info->data = frame;
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(own(gst_element_get_static_pad(pipeline_.element("frames").get(), "src")).get(),
                    GST_PAD_PROBE_TYPE_BUFFER, note_time, nullptr, nullptr);
  g_signal_connect(pipeline_.element("screen").get(), "handoff", G_CALLBACK(on_video), this);
  EXPECT_TRUE(pipeline_.set_state(GST_STATE_PLAYING));
}

double Cinema::now() const { return static_cast<double>(heard_.size()) / test_rate; }

void Cinema::play(double length, double settling) {
  const double start = now();
  while (now() < start + length && !::testing::Test::HasFatalFailure()) tick();
  if (length > settling) judged_.emplace_back(start + settling, now() - 0.03);
}

void Cinema::seek(double position, double rate, int flags, double stop) {
  EXPECT_TRUE(pipeline_.seek(position, rate, flags, stop));
  // The demuxer is then ready for the next part of a loop.
  if ((flags & GST_SEEK_FLAG_SEGMENT) != 0) {
    EXPECT_NE(pipeline_.bus.wait_for(GST_MESSAGE_SEGMENT_DONE), nullptr);
  }
}

void Cinema::pause(double length) {
  EXPECT_TRUE(pipeline_.set_state(GST_STATE_PAUSED));
  heard_.resize(heard_.size() + std::lround(length * test_rate));
  gst_test_clock_set_time(test_clock(), seconds(now()));
}

void Cinema::resume() {
  EXPECT_TRUE(pipeline_.set_state(GST_STATE_PLAYING));
  const auto rate = std::exchange(rate_set_while_paused_, std::nullopt);
  if (!rate) return;
  play_until([&](auto patience) {
    std::this_thread::sleep_for(patience);
    gdouble applied = 0;
    g_object_get(pipeline_.element("stretch").get(), "rate", &applied, nullptr);
    return std::abs(applied - *rate) < 1e-6;
  });
}

// The audio sink takes a change only between two buffers, so the card must play on meanwhile. Waiting ever
// longer keeps a starved thread from letting much of the film go by.
void Cinema::play_until(const std::function<bool(std::chrono::milliseconds)>& is_done_within) {
  for (auto patience = 2ms; !is_done_within(patience); patience += patience / 2) {
    ASSERT_LT(patience, 60s) << "the change does not come through at " << now();
    if (GST_STATE(pipeline_.get()) == GST_STATE_PLAYING) tick();
  }
}

// As playbin does: under the state lock, and to the video sink if there is one.
bool Cinema::send_seek(GstEvent* seek) {
  GST_STATE_LOCK(pipeline_.get());
  const bool taken = gst_element_send_event(pipeline_.element(has_screen_ ? "screen" : "card").get(), seek);
  GST_STATE_UNLOCK(pipeline_.get());
  return taken;
}

void Cinema::change_rate(double rate) {
  GstEvent* seek = gst_event_new_seek(rate, GST_FORMAT_TIME, GST_SEEK_FLAG_INSTANT_RATE_CHANGE,
                                      GST_SEEK_TYPE_NONE, 0, GST_SEEK_TYPE_NONE, 0);
  changes_.push_back(own(gst_event_new_instant_rate_change(rate, GST_SEGMENT_FLAG_NONE)));
  gst_event_set_seqnum(changes_.back().get(), gst_event_get_seqnum(seek));
  if (GST_STATE(pipeline_.get()) != GST_STATE_PLAYING) rate_set_while_paused_ = rate;
  auto done = std::async(std::launch::async, [this, seek] { return send_seek(seek); });
  play_until([&](auto patience) { return done.wait_for(patience) == std::future_status::ready; });
  EXPECT_TRUE(done.get());
  EXPECT_FALSE(has_stranger_ && pipeline_.has_probes_at("stranger"));
}

void Cinema::repeat_old_change() {
  for (const char* queue : {"frames", "samples"}) {
    const auto pad = own(gst_element_get_static_pad(pipeline_.element(queue).get(), "src"));
    gst_pad_store_sticky_event(pad.get(), own(gst_event_copy(changes_.at(changes_.size() - 2).get())).get());
  }
}

void Cinema::relink_after(const char* queue, std::function<void()> change) {
  const auto done = pipeline_.relink_after(queue, std::move(change));
  // The pad is idle once a full queue behind it has room, which takes as long as that queue is.
  while (done.wait_for(1ms) != std::future_status::ready && !::testing::Test::HasFatalFailure()) tick();
}

GstElement* Cinema::add(const std::string& description) {
  GstElement* element = gst_parse_launch(description.c_str(), nullptr);
  gst_bin_add(GST_BIN(pipeline_.get()), element);
  return element;
}

void Cinema::remove(const char* name) {
  const auto element = pipeline_.element(name);
  if (!element) return;
  gst_bin_remove(GST_BIN(pipeline_.get()), element.get());
  gst_element_set_state(element.get(), GST_STATE_NULL);
}

void Cinema::add_unrelated_branch() {
  GstElement* branch = gst_parse_bin_from_description(
      "videotestsrc ! video/x-raw,width=16,height=16,framerate=2/1 ! fakesink name=stranger sync=true "
      "async=false",
      FALSE, nullptr);
  gst_bin_add(GST_BIN(pipeline_.get()), branch);
  gst_element_sync_state_with_parent(branch);
  has_stranger_ = true;
}

void Cinema::replace_screen(bool is_on) {
  relink_after("frames", [&] {
    has_screen_ = is_on;
    remove("screen");
    if (!is_on) return;
    GstElement* screen = add("fakesink name=screen sync=true async=false signal-handoffs=true");
    g_signal_connect(screen, "handoff", G_CALLBACK(on_video), this);
    gst_element_sync_state_with_parent(screen);
    gst_element_link(pipeline_.element("frames").get(), screen);
  });
}

void Cinema::replace_stretcher(const std::string& description) {
  // A new element waits for the card to finish its buffer, and fills no reserve until then.
  auto reserve = std::move(reserve_);
  relink_after("samples", [&] {
    const auto before = pipeline_.element("samples");
    GstElement* after = reserve ? reserve.get() : card_.get();
    gst_element_unlink(before.get(), after);
    remove("stretch");
    if (description.empty()) {
      gst_element_link(before.get(), after);
      return;
    }
    GstElement* stretch = add(description + " name=stretch");
    gst_element_link_many(before.get(), stretch, after, nullptr);
    gst_element_sync_state_with_parent(stretch);
  });
  const auto stretch = pipeline_.element("stretch");
  const auto pad = own(stretch ? gst_element_get_static_pad(stretch.get(), "src") : nullptr);
  play_until([&](auto patience) {
    std::this_thread::sleep_for(patience);
    return !pad || own(gst_pad_get_sticky_event(pad.get(), GST_EVENT_SEGMENT, 0)) != nullptr;
  });
  reserve_ = std::move(reserve);
}

void Cinema::expect_an_unbroken_tone() const {
  const std::vector<double> swings = upswings(without_beeps(heard_));
  constexpr std::size_t periods = 8;
  ASSERT_GT(swings.size(), periods);
  EXPECT_LT(swings.front(), 0.05);
  EXPECT_GT(swings.back(), now() - 0.01);
  for (std::size_t i = periods; i < swings.size(); ++i) {
    const double hertz = periods / (swings[i] - swings[i - periods]);
    if (std::abs(hertz - tone_hertz) > 100) FAIL() << hertz << " Hz, or silence, at " << swings[i];
  }
}

void Cinema::expect_sync_and_pitch(std::size_t least_flashes) {
  const std::lock_guard lock(mutex_);
  const std::vector<double> beeps_heard = beep_times(heard_);
  const std::vector<double> swings = upswings(without_beeps(heard_));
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
    // The median of short spans, since a stretched beep can hide a swing.
    constexpr std::ptrdiff_t periods = 40;
    const auto first = std::ranges::lower_bound(swings, from);
    const auto last = std::ranges::lower_bound(swings, to);
    std::vector<double> pitches;
    for (auto swing = first; last - swing > periods; swing += periods)
      pitches.push_back(periods / (swing[periods] - *swing));
    ASSERT_FALSE(pitches.empty()) << "silence from " << from;
    std::ranges::sort(pitches);
    EXPECT_NEAR(pitches[pitches.size() / 2], tone_hertz, 3) << from;
    for (int step = 0; from + 0.005 * (step + 1) < to; ++step) {
      const double time = from + 0.005 * step;
      if (peak(between(heard_, time, time + 0.005, test_rate)) <= 0.005) FAIL() << "silence at " << time;
    }
  }
  EXPECT_GE(judged_flashes, least_flashes);
  ::testing::Test::RecordProperty("worst_offset_ms", std::to_string(worst * 1000));
}

void Cinema::on_video(GstElement* /*sink*/, GstBuffer* frame, GstPad* /*pad*/, Cinema* self) {
  const double time = in_seconds(GST_BUFFER_OFFSET(frame));
  const auto next = std::ranges::lower_bound(flash_times(), time - 0.001);
  if (next == flash_times().end() || *next > time + 0.001) return;
  const std::lock_guard lock(self->mutex_);
  self->flashes_.push_back(in_seconds(gst_clock_get_time(self->clock_.get())));
}

// The card is full, and so is any queue before it: the element has had its turn.
bool Cinema::audio_is_ready() const {
  if (!sound_card_is_full(card_.get())) return false;
  if (!reserve_) return true;
  guint64 time = 0;
  guint buffers = 0;
  g_object_get(reserve_.get(), "current-level-time", &time, "current-level-buffers", &buffers, nullptr);
  return time >= GST_SECOND || buffers >= 200;
}

void Cinema::tick() {
  const GstClockTime next = seconds(now()) + card_period;
  const auto start = std::chrono::steady_clock::now();
  for (gulong sleep_microseconds = 20;;) {
    // Until the audio is ready and each other sink waits, nothing may move the clock.
    const bool ready = audio_is_ready() && gst_test_clock_peek_id_count(test_clock()) >=
                                               (has_screen_ ? 1U : 0U) + (has_stranger_ ? 1U : 0U);
    const GstClockTime due = gst_test_clock_get_next_entry_time(test_clock());
    const GstClockTime time = gst_clock_get_time(clock_.get());
    if (due <= time || (ready && due < next)) {
      gst_test_clock_set_time(test_clock(), std::max(due, time));
      if (GstClockID id = gst_test_clock_process_next_clock_id(test_clock())) gst_clock_id_unref(id);
    } else if ((ready && GST_CLOCK_TIME_IS_VALID(due)) ||
               (std::chrono::steady_clock::now() > start + 3s && sound_card_is_full(card_.get()))) {
      // The second case: a thread that tells the card of a change waits for it to play, and the other threads
      // may wait for that one.
      break;
    } else {
      ASSERT_LT(std::chrono::steady_clock::now(), start + 60s) << "the sinks stall at " << now();
      g_usleep(sleep_microseconds);
      sleep_microseconds = std::min<gulong>(2 * sleep_microseconds, 2000);
    }
  }
  gst_test_clock_set_time(test_clock(), next);
  play_period(card_.get(), heard_);
}

}  // namespace tsm::testing
