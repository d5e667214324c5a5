#include <limits>
#include <vector>

#include "c_api/errors.h"
#include "c_api/handles.h"
#include "c_api/seconds.h"

namespace c_api = tsm::c_api;

namespace {

tsm::TimeMap::Time finite_time(double seconds) {
  if (!std::isfinite(seconds)) throw std::invalid_argument("a time must be finite");
  return c_api::from_seconds(seconds);
}

template <auto convert>
double converted_time(const tsm_time_map* map, double seconds, double tempo) {
  if (!std::isfinite(seconds) || !(tempo > 0)) return std::numeric_limits<double>::quiet_NaN();
  return c_api::to_seconds((map->map.*convert)(c_api::from_seconds(seconds), tsm::Ratio(tempo)));
}

}  // namespace

tsm_time_map* tsm_time_map_new(const tsm_key_point* points, size_t count, tsm_error* error) {
  return c_api::made_by(points != nullptr || count == 0, error, TSM_ERROR_INVALID, [=] {
    std::vector<tsm::TimeMap::KeyPoint> key_points;
    key_points.reserve(count);
    for (const tsm_key_point& point : std::span(points, count)) {
      key_points.push_back({finite_time(point.input), finite_time(point.output)});
    }
    return new tsm_time_map{tsm::TimeMap(std::move(key_points))};
  });
}

tsm_time_map* tsm_time_map_parse(const char* bytes, size_t size, tsm_error* error) {
  return c_api::made_by(bytes != nullptr, error, TSM_ERROR_INVALID, [=] {
    return new tsm_time_map{tsm::TimeMap::parse({bytes, size})};
  });
}

tsm_time_map* tsm_time_map_load(const char* path, tsm_error* error) {
  return c_api::made_by(path != nullptr, error, TSM_ERROR_FILE,
                        [=] { return new tsm_time_map{tsm::TimeMap::load(path)}; });
}

tsm_time_map* tsm_time_map_delayed(const tsm_time_map* map, double delay, double tempo, tsm_error* error) {
  return c_api::made_by(map != nullptr, error, TSM_ERROR_INVALID, [=] {
    if (!(tempo > 0)) throw std::invalid_argument("the tempo must be positive");
    return new tsm_time_map{map->map.delayed(finite_time(delay), tsm::Ratio(tempo))};
  });
}

void tsm_time_map_free(tsm_time_map* map) { delete map; }

size_t tsm_time_map_points(const tsm_time_map* map, tsm_key_point* points, size_t capacity) {
  const auto key_points = map->map.key_points();
  for (std::size_t i = 0; i < std::min(capacity, key_points.size()); ++i) {
    points[i] = {c_api::to_seconds(key_points[i].input), c_api::to_seconds(key_points[i].output)};
  }
  return key_points.size();
}

double tsm_time_map_input_time(const tsm_time_map* map, double output, double tempo) {
  return converted_time<&tsm::TimeMap::input_time>(map, output, tempo);
}

double tsm_time_map_output_time(const tsm_time_map* map, double input, double tempo) {
  return converted_time<&tsm::TimeMap::output_time>(map, input, tempo);
}

double tsm_time_map_earliest_output_time(const tsm_time_map* map, double input, double tempo) {
  return converted_time<&tsm::TimeMap::earliest_output_time>(map, input, tempo);
}

int tsm_time_map_cuts(const tsm_time_map* map, double input) {
  return std::isfinite(input) && map->map.cuts(c_api::from_seconds(input)) ? 1 : 0;
}

int tsm_time_map_is_continuous(const tsm_time_map* map) { return map->map.is_continuous() ? 1 : 0; }
