#pragma once

#include <gst/audio/audio.h>
#include <gst/gst.h>

#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "glue/handles.h"
#include "support/signals.h"

namespace tsm::testing {

using gst::own;
using gst::Owned;
using Bytes = std::vector<std::byte>;

/// Starts GStreamer with the plugin of this build, and makes GLib's criticals fatal. Safe to repeat.
void start_gstreamer();

GstClockTime seconds(double value);
double in_seconds(GstClockTime time);

struct AudioFormat {
  GstAudioFormat format = GST_AUDIO_FORMAT_F32;
  int rate = 48000;
  int channels = 1;
  GstAudioLayout layout = GST_AUDIO_LAYOUT_INTERLEAVED;

  [[nodiscard]] GstAudioInfo info() const;
  [[nodiscard]] Owned<GstCaps> caps() const;
};

Bytes encode(std::span<const float> samples, GstAudioFormat format);
Samples decode(std::span<const std::byte> bytes, GstAudioFormat format);

GstSegment time_segment(double start = 0, double stop = -1, double rate = 1);

/// Moves a property in straight lines between (seconds of stream time, value) points.
void control(GstElement* element, const char* property, const std::vector<std::pair<double, double>>& points);

/// A folder that goes away with its files.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  [[nodiscard]] std::string path(const std::string& name) const { return root_ + "/" + name; }
  /// Returns the file's path.
  [[nodiscard]] std::string write(const std::string& name, const std::string& content) const;

 private:
  std::string root_;
};

}  // namespace tsm::testing
