#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>

#include "glue/handles.h"
#include "timeline/times.h"

namespace tsm::gst {

/// Holds a streaming thread before its sink for a moment, so that a change lands between two buffers.
class Valve {
 public:
  using Clock = std::chrono::steady_clock;

  /// It opens by itself after `longest`.
  void close(std::chrono::milliseconds longest) {
    const std::lock_guard lock(mutex_);
    closed_until_ = Clock::now() + longest;
  }

  /// Returns once the thread waits here, and so has left the sink, or after `longest`.
  void wait_until_idle(std::chrono::milliseconds longest) {
    std::unique_lock lock(mutex_);
    if (!changed_.wait_for(lock, longest, [&] { return is_idle_; })) owed_ = 0;
  }

  void open() {
    const std::lock_guard lock(mutex_);
    closed_until_ = {};
    is_idle_ = false;
    changed_.notify_all();
  }

  /// For the streaming thread of `pad`, with data of this duration. With `makes_up`, as much data as the wait
  /// has cost then passes even if the valve closes again, so a sink is fed however fast the changes come.
  void pass(GstPad* pad, Nanoseconds duration, bool makes_up) {
    // Bounds how long the next change waits for the sink to catch up.
    constexpr Nanoseconds most_owed = 50 * GST_MSECOND;
    // Nothing announces that a pad is being shut down, so the thread looks this often.
    constexpr std::chrono::milliseconds shutdown_poll{5};
    std::unique_lock lock(mutex_);
    if (const auto start = Clock::now(); owed_ == 0 && start < closed_until_) {
      is_idle_ = true;
      changed_.notify_all();
      while (is_idle_ && Clock::now() < closed_until_ && !has_flag(pad, GST_PAD_FLAG_FLUSHING)) {
        changed_.wait_for(lock, shutdown_poll);
      }
      is_idle_ = false;
      if (makes_up) owed_ = std::min(std::chrono::nanoseconds(Clock::now() - start).count(), most_owed);
    }
    owed_ = std::max<Nanoseconds>(owed_ - duration, 0);
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  Clock::time_point closed_until_;
  bool is_idle_ = false;
  Nanoseconds owed_ = 0;
};

}  // namespace tsm::gst
