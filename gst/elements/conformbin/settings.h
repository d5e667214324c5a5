#pragma once

#include <cstdint>
#include <string>

#include "glue/properties.h"

namespace tsm::gst::conformbin {

/// The element's properties. Filters, encoders and the muxer are descriptions in gst-launch's syntax.
struct Settings {
  double tempo = 1;
  Fraction source_fps;
  Fraction target_fps;
  std::string time_map;
  /// A value of tsmstretch's enum.
  enum class Method : int {} method{};
  double pause_tempo = 1;
  unsigned min_pause = 0;
  /// Read-only. The element fills it in from its stretcher.
  std::uint64_t time_saved = 0;
  std::string audio_filter;
  std::string audio_encoder;
  std::string video_filter;
  std::string video_encoder;
  std::string muxer;

  [[nodiscard]] bool skips_pauses() const { return pause_tempo != 1; }

  /// Gives a retime or a tsmstretch the properties that make its timeline.
  void set_timeline_of(GstElement* element) const;
  /// Gives a tsmstretch the timeline and its own properties.
  void set_up_stretcher(GstElement* stretcher) const;

  /// tsmstretch must be registered first, as `method` shares its type.
  static Properties<Settings> describe();
};

}  // namespace tsm::gst::conformbin
