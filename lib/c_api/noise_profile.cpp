#include <algorithm>
#include <vector>

#include "c_api/errors.h"
#include "c_api/handles.h"

namespace c_api = tsm::c_api;

tsm_noise_profile* tsm_noise_profile_new(const tsm_noise_point* points, size_t count, tsm_error* error) {
  return c_api::made_by(points != nullptr || count == 0, error, TSM_ERROR_INVALID, [=] {
    std::vector<tsm::NoiseProfile::Point> copies;
    copies.reserve(count);
    for (const tsm_noise_point& point : std::span(points, count))
      copies.push_back({point.hertz, point.level_db});
    return new tsm_noise_profile{tsm::NoiseProfile(std::move(copies))};
  });
}

tsm_noise_profile* tsm_noise_profile_parse(const char* bytes, size_t size, tsm_error* error) {
  return c_api::made_by(bytes != nullptr, error, TSM_ERROR_INVALID, [=] {
    return new tsm_noise_profile{tsm::NoiseProfile::parse({bytes, size})};
  });
}

tsm_noise_profile* tsm_noise_profile_load(const char* path, tsm_error* error) {
  return c_api::made_by(path != nullptr, error, TSM_ERROR_FILE,
                        [=] { return new tsm_noise_profile{tsm::NoiseProfile::load(path)}; });
}

void tsm_noise_profile_free(tsm_noise_profile* profile) { delete profile; }

size_t tsm_noise_profile_points(const tsm_noise_profile* profile, tsm_noise_point* points, size_t capacity) {
  const auto own = profile->profile.points();
  for (std::size_t i = 0; i < std::min(capacity, own.size()); ++i)
    points[i] = {own[i].hertz, own[i].level_db};
  return own.size();
}

const char* tsm_noise_profile_text(const tsm_noise_profile* profile) { return profile->text.c_str(); }

tsm_status tsm_noise_profile_save(const tsm_noise_profile* profile, const char* path, tsm_error* error) {
  if (profile == nullptr || path == nullptr) return c_api::fail_on_null(error);
  return c_api::guarded(error, TSM_ERROR_FILE, [=] { profile->profile.save(path); });
}
