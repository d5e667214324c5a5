#pragma once

#include <gst/check/gsttestclock.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "pipeline.h"

namespace tsm::testing {

/// Video and audio on one test clock. The clock and the sound card move only once
/// all sinks wait for them, so the result does not depend on how busy the machine is.
class Cinema {
 public:
  /// `audio` leads from the demuxer's queue to the sound card. It has an element named "stretch", and a
  /// queue after that is named "reserve".
  explicit Cinema(const std::string& audio, const std::string& video_filter = "");
  Cinema(const Cinema&) = delete;
  Cinema& operator=(const Cinema&) = delete;
  ~Cinema() { pipeline_.set_state(GST_STATE_NULL); }

  /// The first `settling` seconds are not judged.
  void play(double length, double settling = 0.03);
  void seek(double position, double rate, int flags = GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE,
            double stop = -1);
  void set_tempo(const char* tempo) { pipeline_.set("stretch", "tempo", tempo); }
  void pause(double length);
  void resume();
  void change_rate(double rate);
  /// Sends the last change but one towards both sinks again, as a streaming thread that is late does.
  void repeat_old_change();
  /// A second source and sink, which also wait for the clock, and must never get a probe.
  void add_unrelated_branch();
  /// Takes the video sink away, and puts a new one in if video is to be on.
  void replace_screen(bool is_on);
  /// The same for the element, which must be all that lies before the reserve or the card. It may be empty.
  void replace_stretcher(const std::string& description);

  [[nodiscard]] double position() const {
    gint64 position = -1;
    gst_element_query_position(card_.get(), GST_FORMAT_TIME, &position);
    gint64 shown = -1;
    if (has_screen_) gst_element_query_position(pipeline_.element("screen").get(), GST_FORMAT_TIME, &shown);
    return in_seconds(std::max(position, shown));
  }
  [[nodiscard]] double now() const;
  /// From the start up to now, changes included.
  void expect_an_unbroken_tone() const;
  void expect_sync_and_pitch(std::size_t least_flashes);

 private:
  static void on_video(GstElement* sink, GstBuffer* frame, GstPad* pad, Cinema* self);
  [[nodiscard]] GstTestClock* test_clock() const { return GST_TEST_CLOCK(clock_.get()); }
  [[nodiscard]] bool audio_is_ready() const;
  bool send_seek(GstEvent* seek);
  void relink_after(const char* queue, std::function<void()> change);
  GstElement* add(const std::string& description);
  void remove(const char* name);
  void tick();
  void play_until(const std::function<bool(std::chrono::milliseconds)>& is_done_within);

  Pipeline pipeline_;
  Owned<GstElement> card_;
  Owned<GstElement> reserve_;
  Owned<GstClock> clock_{gst_test_clock_new()};
  std::atomic<bool> has_screen_ = true;
  bool has_stranger_ = false;
  Samples heard_;
  std::vector<std::pair<double, double>> judged_;
  std::vector<Owned<GstEvent>> changes_;
  std::optional<double> rate_set_while_paused_;
  std::mutex mutex_;
  std::vector<double> flashes_;
};

}  // namespace tsm::testing
