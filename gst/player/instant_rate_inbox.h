#pragma once

#include <atomic>
#include <mutex>

#include "glue/events.h"
#include "timeline/instant_rate.h"

namespace tsm::gst {

/// Instant rate changes arrive on the application's thread, and wait here for the streaming thread.
class InstantRateInbox {
 public:
  /// Reads the trick modes of an instant-rate-change event on its way downstream.
  void note_request(GstEvent* event) {
    auto modes = GST_SEGMENT_FLAG_NONE;
    gst_event_parse_instant_rate_change(event, nullptr, &modes);
    const std::lock_guard lock(mutex_);
    trick_modes_ = modes;
  }

  void put(const InstantRate& rate) {
    const std::lock_guard lock(mutex_);
    has_change_ = has_change_ || rate != newest_;
    newest_ = rate;
  }

  void clear() {
    const std::lock_guard lock(mutex_);
    has_change_ = false;
    newest_ = {};
    trick_modes_.reset();
  }

  [[nodiscard]] bool is_empty() const { return !has_change_; }

  /// The newest change, which makes up for any before it. One that lies after `running_time` stays.
  std::optional<InstantRate> take(Nanoseconds running_time = farthest_time) {
    const std::lock_guard lock(mutex_);
    if (running_time < newest_.running_time || !has_change_.exchange(false)) return std::nullopt;
    return InstantRate{newest_.multiplier, newest_.running_time, newest_.upstream_time, trick_modes_};
  }

 private:
  std::atomic<bool> has_change_ = false;
  std::mutex mutex_;
  InstantRate newest_;
  std::optional<GstSegmentFlags> trick_modes_;
};

}  // namespace tsm::gst
