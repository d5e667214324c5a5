#include "live_shifter.h"

#include <algorithm>

namespace tsm::run {
namespace {

// Three octaves. The library wants the ranges of the pitch and the formants within 128 of each other.
constexpr double widest_live_range = 8;

}  // namespace

LiveShifter::LiveShifter(const Request& request, Warn warn)
    : request_(request), warn_(std::move(warn)), shifter_(make_shifter({})) {}

Shifter LiveShifter::make_shifter(Shift shift) const {
  return {request_,
          shift,
          {{"fixed-delay", 1},
           {"low-latency", !request_.has(option::other_window)},
           {"lowest-pitch", 1 / range_},
           {"highest-pitch", range_},
           {"lowest-formants", 1 / range_},
           {"highest-formants", range_}}};
}

void LiveShifter::change(const Request& request) {
  request_ = request;
  const double range_before = range_;
  Shift shift = within_range(shift_of(request));
  for (double* factor : {&shift.pitch, &shift.formants}) {
    *factor = std::clamp(*factor, 1 / widest_live_range, widest_live_range);
    while (*factor > range_ || *factor < 1 / range_) range_ *= 2;
  }
  if (shift != shift_of(request) && !std::exchange(has_warned_of_range_, true)) {
    warn_("a live shift must be within three octaves; using the nearest");
  }
  if (range_ == range_before) {
    shifter_.set(shift);
  } else {
    shifter_ = make_shifter(shift);
  }
}

}  // namespace tsm::run
