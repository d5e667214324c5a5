#include "timeline/timeline_settings.h"

#include <stdexcept>

namespace tsm::gst {

TimeMapFile::TimeMapFile(std::string file_path) : path(std::move(file_path)) {
  try {
    if (!path.empty()) map = std::make_shared<const TimeMap>(TimeMap::load(path));
  } catch (const std::exception& failure) {
    error = failure.what();
  }
}

void TimeMapFile::check() const {
  if (!error.empty()) throw std::invalid_argument(error);
}

void TimelineSettings::warn_of_lone_frame_rate(GstElement* element) const {
  if (source_fps.is_set() == target_fps.is_set()) return;
  GST_ELEMENT_WARNING(element, LIBRARY, SETTINGS,
                      ("source-fps and target-fps work only together, and only one is set"), (nullptr));
}

Timeline TimelineSettings::timeline_from(Fraction source) const {
  const bool converts = source.is_set() && target_fps.is_set();
  return Timeline(Ratio(tempo) * (converts ? target_fps.ratio() / source.ratio() : Ratio()), time_map.map);
}

}  // namespace tsm::gst
