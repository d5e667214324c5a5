#include "c_api/errors.h"
#include "c_api/handles.h"

namespace c_api = tsm::c_api;

const char* tsm_version() { return TSM_VERSION; }

tsm_settings* tsm_settings_new(const char* kind, tsm_error* error) {
  return c_api::made_by(kind != nullptr, error, TSM_ERROR_UNSUPPORTED, [=] {
    std::string kinds;
    for (const auto make : {c_api::stretcher_settings, c_api::pitch_shifter_settings,
                            c_api::denoiser_settings, c_api::declicker_settings, c_api::limiter_settings}) {
      std::unique_ptr<tsm_settings> settings = make();
      if (settings->kind() == kind) return settings.release();
      kinds.append(kinds.empty() ? "" : ", ").append(settings->kind());
    }
    throw std::invalid_argument("the kind of processor is one of " + kinds + "; not \"" + kind + "\"");
  });
}

void tsm_settings_free(tsm_settings* settings) { delete settings; }

tsm_status tsm_settings_set(tsm_settings* settings, const char* name, double value, tsm_error* error) {
  if (settings == nullptr || name == nullptr) return c_api::fail_on_null(error);
  return settings->set(name, value, error);
}

tsm_status tsm_settings_choose(tsm_settings* settings, const char* name, const char* choice,
                               tsm_error* error) {
  if (settings == nullptr || name == nullptr || choice == nullptr) return c_api::fail_on_null(error);
  try {
    return settings->choose(name, choice, error);
  } catch (...) {
    return c_api::fail_with_exception(error, TSM_ERROR_INTERNAL);
  }
}

tsm_status tsm_settings_set_time_map(tsm_settings* settings, const tsm_time_map* map, tsm_error* error) {
  if (settings == nullptr) return c_api::fail_on_null(error);
  if (settings->time_map() == nullptr) {
    return c_api::fail(error, TSM_ERROR_UNSUPPORTED, {"a ", settings->kind(), " takes no time map"});
  }
  return c_api::guarded(error, TSM_ERROR_INTERNAL,
                        [=] { *settings->time_map() = map != nullptr ? map->map : tsm::TimeMap(); });
}

tsm_status tsm_settings_set_noise_profile(tsm_settings* settings, const tsm_noise_profile* profile,
                                          tsm_error* error) {
  if (settings == nullptr) return c_api::fail_on_null(error);
  if (settings->noise_profile() == nullptr) {
    return c_api::fail(error, TSM_ERROR_UNSUPPORTED, {"a ", settings->kind(), " takes no noise profile"});
  }
  return c_api::guarded(error, TSM_ERROR_INTERNAL, [=] {
    *settings->noise_profile() = profile != nullptr ? std::optional(profile->profile) : std::nullopt;
  });
}
