#pragma once

#include <atomic>
#include <chrono>
#include <optional>
#include <vector>

#include "timeline/polyline.h"

// With a pause tempo, only the audio knows when each moment of the input plays. A leader in the audio branch
// publishes that, and followers in the other branches read it. docs/internals/uneven.md has the design.
//
// A pace maps the running time of the input to that of the output, as it is before a sink applies an instant
// rate change. All leaders and followers share one lock, under which no other is taken.
namespace tsm::gst {

/// Where an element lies in its pipeline, which decides who follows whom.
struct Whereabouts {
  /// Outermost first.
  std::vector<const GstObject*> bins;
  /// From the stream-start event. The streams of one file share it.
  std::optional<guint> group;

  static Whereabouts of(GstElement* element, GstEvent* stream_start = nullptr);
};

class PaceLeader {
 public:
  PaceLeader() = default;
  PaceLeader(const PaceLeader&) = delete;
  PaceLeader& operator=(const PaceLeader&) = delete;
  ~PaceLeader() { leave(); }

  /// At the start, and again for each stream.
  void join(Whereabouts whereabouts);
  void leave();

  /// For any thread. Followers wait for the leader from now until a flush.
  void make_uneven() { is_uneven_ = true; }
  [[nodiscard]] bool is_uneven() const { return is_uneven_; }

  /// Replaces the pace from the first of the points on.
  void publish(const std::vector<Polyline::Point>& points);
  /// Nobody waits for audio that has ended.
  void set_ended(bool has_ended);
  void flush();

  /// Whether video has gone on at the even pace, past what is published. The audio must then do the same.
  [[nodiscard]] bool video_is_ahead() const;
  [[nodiscard]] bool leads_video() const;

 private:
  friend class PaceFollower;

  std::atomic<bool> is_uneven_ = false;
  Whereabouts whereabouts_;
  Polyline pace_;
  std::chrono::steady_clock::time_point published_at_;
  bool has_ended_ = false;
};

class PaceFollower {
 public:
  /// A wait ends when `sink_pad` flushes.
  explicit PaceFollower(GstPad* sink_pad) : sink_pad_(sink_pad) {}
  PaceFollower(const PaceFollower&) = delete;
  PaceFollower& operator=(const PaceFollower&) = delete;
  ~PaceFollower() { leave(); }

  /// At the start, and again for each stream. A sparse stream runs far ahead, so it never holds the audio to
  /// the even pace.
  void join(Whereabouts whereabouts, bool is_sparse);
  void leave();

  [[nodiscard]] bool has_uneven_leader() const;
  [[nodiscard]] bool would_wait_for(Nanoseconds time) const;
  /// Waits until the pace is known at `time`, or never will be. Returns false if it gave up, because the
  /// leader has published nothing for too long.
  bool wait_for(Nanoseconds time, bool in_real_time) const;
  /// Returns the known pace after `from` and up to `to`, and tells the leader that the stream has passed
  /// `to`.
  std::vector<Polyline::Point> pass(Nanoseconds from, Nanoseconds to);
  void flush();

 private:
  friend class PaceLeader;

  [[nodiscard]] const PaceLeader* leader() const;
  /// The leader, if it has yet to publish the pace at `time`.
  [[nodiscard]] const PaceLeader* awaited_leader(Nanoseconds time) const;

  GstPad* const sink_pad_;
  Whereabouts whereabouts_;
  bool is_sparse_ = false;
  Nanoseconds passed_ = 0;
};

}  // namespace tsm::gst
