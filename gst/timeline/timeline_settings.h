#pragma once

#include <memory>
#include <string>

#include "glue/properties.h"
#include "timeline/timeline.h"

namespace tsm::gst {

/// The properties that make a timeline: tempo, source-fps, target-fps and time-map.
struct TimelineSettings {
  double tempo = 1;
  Fraction source_fps;
  Fraction target_fps;
  std::string time_map_path;
  std::shared_ptr<const TimeMap> time_map;
  /// Why the file could not be read. Setting a property cannot fail, so this waits for check().
  std::string time_map_error;

  void load_time_map();
  /// Throws std::invalid_argument if the time map is unusable.
  void check() const;
  /// Posts on the bus, so call it on a copy and not under a lock.
  void warn_of_lone_frame_rate(GstElement* element) const;
  [[nodiscard]] Timeline timeline() const;

  template <class Settings>
  static void add_to(Properties<Settings>& properties, Access tempo_access) {
    properties.add(double_spec({"tempo", "Tempo", "Speed on a new timeline: 2 is twice as fast"}, 0.05, 32, 1,
                               tempo_access),
                   &TimelineSettings::tempo, Change::adjust);
    properties.add(frame_rate_spec({"source-fps", "Source frame rate",
                                    "The frame rate that the input belongs to (0/1 = not set)"}),
                   &TimelineSettings::source_fps, Change::adjust);
    properties.add(
        frame_rate_spec({"target-fps", "Target frame rate",
                         "The frame rate to convert to: target-fps / source-fps multiplies tempo"}),
        &TimelineSettings::target_fps, Change::adjust);
    properties.add_computed(
        string_spec({"time-map", "Time map",
                     "A text file of key points, input time then output time; tempo applies after the last"}),
        [](const TimelineSettings& settings) { return settings.time_map_path; },
        [](TimelineSettings& settings, const std::string& path) {
          settings.time_map_path = path;
          settings.load_time_map();
        });
  }
};

}  // namespace tsm::gst
