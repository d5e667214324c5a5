#include "timeline/timeline_settings.h"

#include <stdexcept>

namespace tsm::gst {

void TimelineSettings::load_time_map() {
  time_map.reset();
  time_map_error.clear();
  if (time_map_path.empty()) return;
  try {
    time_map = std::make_shared<const TimeMap>(TimeMap::load(time_map_path));
  } catch (const std::exception& error) {
    time_map_error = error.what();
  }
}

void TimelineSettings::check() const {
  if (!time_map_error.empty()) throw std::invalid_argument(time_map_error);
}

void TimelineSettings::warn_of_lone_frame_rate(GstElement* element) const {
  if ((source_fps.numerator == 0) == (target_fps.numerator == 0)) return;
  gst_element_message_full(element, GST_MESSAGE_WARNING, GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_SETTINGS,
                           g_strdup("source-fps and target-fps work only together, and only one is set"),
                           nullptr, __FILE__, GST_FUNCTION, __LINE__);
}

Timeline TimelineSettings::timeline() const {
  Ratio ratio(tempo);
  if (source_fps.numerator != 0 && target_fps.numerator != 0) {
    ratio = ratio * (Ratio(target_fps.numerator, target_fps.denominator) /
                     Ratio(source_fps.numerator, source_fps.denominator));
  }
  return Timeline(ratio, time_map);
}

}  // namespace tsm::gst
