#pragma once

#include <initializer_list>
#include <stdexcept>
#include <string_view>

#include "tsm/tsm.h"

namespace tsm::c_api {

/// Writes the code and the joined `parts` to `error`, if there is one, without allocating. Returns `code`.
tsm_status fail(tsm_error* error, tsm_status code, std::initializer_list<std::string_view> parts) noexcept;
tsm_status fail_on_null(tsm_error* error) noexcept;
/// For a refused value of the setting `name`. If the value lies within the range, `joint_limits` is the
/// cause.
tsm_status fail_on_range(tsm_error* error, std::string_view name, double value, double lowest, double highest,
                         std::string_view joint_limits) noexcept;

/// Reports the exception being handled, so call it within a catch block. An exception that names its cause
/// gets the code `refusal`.
tsm_status fail_with_exception(tsm_error* error, tsm_status refusal) noexcept;

template <typename Action>
tsm_status guarded(tsm_error* error, tsm_status refusal, Action action) noexcept {
  try {
    action();
    return TSM_OK;
  } catch (...) {
    return fail_with_exception(error, refusal);
  }
}

/// The handle that `make` returns, or null. `complete` says that no pointer that it needs is null.
template <typename Make>
auto made_by(bool complete, tsm_error* error, tsm_status refusal, Make make) noexcept {
  decltype(make()) handle = nullptr;
  if (complete) {
    guarded(error, refusal, [&] { handle = make(); });
  } else {
    fail_on_null(error);
  }
  return handle;
}

}  // namespace tsm::c_api
