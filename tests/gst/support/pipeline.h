#pragma once

#include <functional>
#include <future>
#include <string>

#include "bus_log.h"
#include "gstreamer.h"
#include "recording.h"

namespace tsm::testing {

/// A pipeline as gst-launch takes it. If it has an element named "out", `output` records that one's input.
class Pipeline {
 public:
  explicit Pipeline(const std::string& description);
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  ~Pipeline();

  [[nodiscard]] GstElement* get() const { return pipeline_.get(); }
  [[nodiscard]] Owned<GstElement> element(const char* name) const;
  /// The value is written as for gst-launch, but needs no quotes.
  void set(const char* element_name, const char* property, const std::string& value) const;
  void record(GstElement* sink);
  /// Whether there is a probe on either side of the link into the element.
  [[nodiscard]] bool has_probes_at(const char* name) const;
  /// Runs `change` once the element's source pad is idle, as an application that relinks does.
  std::shared_future<void> relink_after(const char* name, std::function<void()> change) const;

  /// Both wait until the state is reached.
  bool set_state(GstState state);
  bool seek(double position, double rate = 1, int flags = GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE,
            double stop = -1);
  /// Plays to the end. Returns the error's text, or nothing.
  std::string run();

  /// In seconds, or -1 if there is no answer.
  [[nodiscard]] double position() const;
  [[nodiscard]] double duration() const;

  Recording output;

 private:
  bool settle();

  Owned<GstElement> pipeline_;

 public:
  BusLog bus;
};

/// Writes interleaved samples to a file through `encoder`, such as "wavenc" or "flacenc ! matroskamux".
void write_audio(const std::string& path, const std::string& encoder, const Samples& samples, int rate,
                 int channels = 1);

}  // namespace tsm::testing
