#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>

#include "elements/conformbin/stream.h"

namespace tsm::gst::conformbin {

/// A buffer, or else an event.
struct Item {
  Owned<GstBuffer> buffer;
  Owned<GstEvent> event;
  /// Where it lies in the film, if it has a place.
  GstClockTime time = GST_CLOCK_TIME_NONE;
};

/// All data that waits in the bin, and the rules for who waits. Each stream has a queue before its branch and
/// one after it, and a thread that empties each.
///
/// Fixed limits on queues hang a muxer as soon as one stream needs more input than another's queue holds.
/// Here the input queues have no limit. Instead the demuxer waits, and only while every stream has something
/// on its way to the muxer, in which case the muxer can go on without it.
class Backlog {
  struct Queue {
    std::deque<Item> items;
    std::size_t bytes = 0;
    /// Its thread is not busy with an item.
    bool idle = true;
    /// Its thread has taken the end of the stream.
    bool ended = false;
    /// The time of the last item that was taken with one.
    GstClockTime taken = 0;
    std::condition_variable changed;
  };

 public:
  class Lane {
   public:
    explicit Lane(Kind kind) : kind_(kind) {}

   private:
    friend Backlog;
    Kind kind_;
    Queue input_;
    Queue output_;
  };

  Lane& add(Kind kind);
  /// Drops what the lane holds and will be given.
  void close(Lane& lane);
  /// Keeps the other lanes behind this one, whose audio decides their timeline.
  void set_leader(Lane& lane);
  /// Ends all waiting, for good.
  void stop();
  [[nodiscard]] bool stopped() const;

  /// Never waits.
  void put_input(Lane& lane, Item item);
  /// For the demuxer.
  void wait_for_demand();
  /// Waits for room. False once stopped.
  bool put_output(Lane& lane, Item item);
  /// These wait for an item, and return none after the end of the stream or once stopped.
  std::optional<Item> take_input(Lane& lane);
  std::optional<Item> take_output(Lane& lane);

  [[nodiscard]] std::size_t bytes() const;
  /// The latest time of the audio and video that the muxer has been given.
  [[nodiscard]] GstClockTime position() const;

 private:
  using Ready = bool (Backlog::*)(const Lane&) const;

  static void put(Queue& queue, Item item);
  std::optional<Item> take(Lane& lane, Queue& queue, Ready ready);
  [[nodiscard]] bool input_ready(const Lane& lane) const;
  [[nodiscard]] bool output_ready(const Lane& lane) const;
  [[nodiscard]] bool starves(const Lane& lane) const;
  [[nodiscard]] bool has_demand(std::size_t reserve) const;
  void wake_those_ready();

  mutable std::mutex mutex_;
  std::condition_variable demand_;
  std::deque<Lane> lanes_;
  const Lane* leader_ = nullptr;
  GstClockTime position_ = film_start;
  bool stopped_ = false;
};

}  // namespace tsm::gst::conformbin
