#pragma once

#include <gst/gst.h>

#include <atomic>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <vector>

#include "glue/handles.h"
#include "timeline/timeline.h"

namespace tsm::gst {

/// Brings new timelines from the thread that sets a property to the streaming thread, and says where in the
/// stream each takes over.
///
/// For audio alone that is the next frame. With video, the elements of one pipeline work up to seconds
/// apart, so they agree on a running time of their input that none has reached yet.
class ChangeSchedule {
 public:
  enum class Role { audio, video };

  struct Change {
    Timeline timeline;
    /// Nothing means at once.
    std::optional<Nanoseconds> running_time;
  };

  /// `from_properties` gives the timeline as the element is set now, for any thread.
  ChangeSchedule(GstPad* src_pad, Role role, std::function<Timeline()> from_properties)
      : src_pad_(src_pad), role_(role), from_properties_(std::move(from_properties)) {}
  ChangeSchedule(const ChangeSchedule&) = delete;
  ChangeSchedule& operator=(const ChangeSchedule&) = delete;
  ~ChangeSchedule() { leave(); }

  /// Joins the schedules that name the same pipeline, and returns the timeline to start with.
  Timeline join(const void* pipeline);
  void leave();

  // For any thread.
  /// After a property was set. Returns whether the timeline is a new one.
  bool announce(bool at_once);
  [[nodiscard]] Timeline newest() const { return from_properties_(); }
  /// The pipeline's elements that are set to this timeline will read that seek on it, even if they are set to
  /// another before it reaches them. Returns their source pads.
  std::vector<Owned<GstPad>> expect_seek(guint32 seqnum, const Timeline& timeline);
  [[nodiscard]] Timeline timeline_of_seek(GstEvent* seek) const;
  /// A seek passes only one of the elements, and all need its target if that lies in an insert.
  void note_seek(GstClockTime target);
  [[nodiscard]] GstClockTime seek_target() const { return seek_target_; }

  // For the streaming thread.
  /// Subtitles run far ahead of the rest, so nobody waits for them.
  void set_sparse(bool sparse) { is_sparse_ = sparse; }
  void reach(Nanoseconds running_time) { reached_.store(running_time, std::memory_order_relaxed); }
  /// What is still to come is due at once.
  void flush();
  [[nodiscard]] bool is_empty() const { return is_empty_; }
  [[nodiscard]] std::optional<Nanoseconds> next_running_time() const;
  /// The next change, if it is due at `running_time`.
  std::optional<Change> take(Nanoseconds running_time);

 private:
  struct Agreement {
    std::uint64_t number;
    Change change;
  };

  [[nodiscard]] std::vector<ChangeSchedule*> members() const;
  std::optional<Nanoseconds> agree_on(const Timeline& timeline);

  static constexpr Nanoseconds not_started = -1;

  GstPad* const src_pad_;
  const Role role_;
  const std::function<Timeline()> from_properties_;
  std::atomic<bool> is_empty_ = true;
  std::atomic<bool> is_sparse_ = false;
  std::atomic<Nanoseconds> reached_ = not_started;
  std::atomic<GstClockTime> seek_target_ = GST_CLOCK_TIME_NONE;

  // Under the lock that all schedules share.
  const void* pipeline_ = nullptr;
  Timeline announced_;
  guint32 expected_seek_ = GST_SEQNUM_INVALID;
  Timeline expected_timeline_;
  std::deque<Change> changes_;
  std::deque<Agreement> agreements_;
};

}  // namespace tsm::gst
