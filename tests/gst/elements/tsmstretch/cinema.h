#pragma once

#include <gst/check/gsttestclock.h>

#include <chrono>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "pipeline.h"

namespace tsm::testing {

/// Video and audio on one test clock. The clock and the sound card move only once both sinks wait for
/// them, so the result does not depend on how busy the machine is.
class Cinema {
 public:
  /// `audio` leads from the demuxer's queue to the sound card. It has an element named "stretch", and a
  /// queue after that is named "reserve".
  explicit Cinema(const std::string& sound, const std::string& video_filter = "");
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

  [[nodiscard]] double position() const { return pipeline_.position(); }
  [[nodiscard]] double now() const;
  /// From the start up to now, changes included.
  void expect_an_unbroken_tone() const;
  void expect_sync_and_pitch(std::size_t least_flashes);

 private:
  static void on_video(GstElement* sink, GstBuffer* picture, GstPad* pad, Cinema* self);
  [[nodiscard]] GstTestClock* test_clock() const { return GST_TEST_CLOCK(clock_.get()); }
  [[nodiscard]] bool audio_is_ready() const;
  void tick();
  void play_until(const std::function<bool(std::chrono::milliseconds)>& is_done_within);

  Pipeline pipeline_;
  Owned<GstElement> card_;
  Owned<GstElement> reserve_;
  Owned<GstClock> clock_{gst_test_clock_new()};
  Samples heard_;
  std::vector<std::pair<double, double>> judged_;
  std::vector<Owned<GstEvent>> changes_;
  std::optional<double> rate_set_while_paused_;
  std::mutex mutex_;
  std::vector<double> flashes_;
};

}  // namespace tsm::testing
