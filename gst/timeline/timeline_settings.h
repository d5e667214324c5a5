#pragma once

#include <memory>
#include <string>

#include "glue/properties.h"
#include "timeline/timeline.h"
#include "tsm_private/tempo_limits.h"

namespace tsm::gst {

/// The value of the `time-map` property. Making one reads the file.
struct TimeMapFile {
  explicit TimeMapFile(std::string file_path = {});
  /// Setting a property cannot fail, so this throws std::invalid_argument later if the file was unusable.
  void check() const;

  std::string path;
  std::shared_ptr<const TimeMap> map;
  std::string error;
};

inline void store(GValue* to, const TimeMapFile& file) { store(to, file.path); }
inline void load(const GValue* from, TimeMapFile& file) {
  load(from, file.path);
  file = TimeMapFile(file.path);
}

/// The properties that make a timeline: tempo, source-fps, target-fps and time-map.
struct TimelineSettings {
  double tempo = 1;
  Fraction source_fps;
  Fraction target_fps;
  TimeMapFile time_map;

  /// Posts on the bus, so call it on a copy and not under a lock.
  void warn_of_lone_frame_rate(GstElement* element) const;
  [[nodiscard]] Timeline timeline() const { return timeline_from(source_fps); }
  [[nodiscard]] Timeline timeline_from(Fraction source) const;

  template <class Settings>
  static void add_to(Properties<Settings>& properties, Access tempo_access) {
    properties.add(double_spec({"tempo", "Tempo", "Speed on a new timeline: 2 is twice as fast"},
                               min_user_tempo, max_user_tempo, 1, tempo_access),
                   &TimelineSettings::tempo, Change::adjust);
    properties.add(frame_rate_spec({"source-fps", "Source frame rate",
                                    "The input's frame rate, such as 24000/1001 (0/1 = not set)"}),
                   &TimelineSettings::source_fps, Change::adjust);
    properties.add(
        frame_rate_spec({"target-fps", "Target frame rate",
                         "The frame rate to convert to: target-fps / source-fps multiplies tempo"}),
        &TimelineSettings::target_fps, Change::adjust);
    properties.add(
        string_spec({"time-map", "Time map",
                     "A text file of key points, input time then output time; tempo applies after the last"}),
        &TimelineSettings::time_map);
  }
};

}  // namespace tsm::gst
