#pragma once

#include <gst/gst.h>

#include <string>
#include <string_view>
#include <vector>

// The text and the times of subtitles.
namespace tsm::gst::conformbin {

/// Gets the text of a Matroska track back from the demuxer's Pango markup. The demuxer escapes each cue until
/// it meets one with a tag such as <i>, and leaves that one and all later ones as they are.
class MarkupReader {
 public:
  std::string text_of(std::string_view markup);

 private:
  bool is_escaped_ = true;
};

/// Without SubRip's tags for styles and fonts.
std::string without_style_tags(const std::string& text);

struct Cue {
  GstClockTime start;
  GstClockTime end;
  std::string text;
};

/// Arranges cues as MP4 needs them. Its cues cannot overlap, so those that do are split and their texts
/// joined. Its muxer ignores gaps and waits for the next cue, so there are empty cues while time passes
/// without text.
class CueSequencer {
 public:
  explicit CueSequencer(GstClockTime start) : written_(start) {}

  /// These take times in rising order, and return the cues that are now final.
  std::vector<Cue> add(Cue cue);
  /// No cue starts before `time`.
  std::vector<Cue> advance(GstClockTime time);
  std::vector<Cue> finish();

 private:
  void write_ended(GstClockTime time);
  void write_showing(GstClockTime until);
  void write_empty(GstClockTime start);

  std::vector<Cue> showing_;
  std::vector<Cue> final_;
  GstClockTime written_;
  bool has_written_ = false;
};

}  // namespace tsm::gst::conformbin
