#pragma once

#include <gst/gst.h>

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "player/rate_relay.h"

namespace tsm::gst {

/// The sinks that one element feeds, as its streaming thread sees them.
class Sinks {
 public:
  /// An element that applies rates itself passes `can_play_at`, and its sinks are held at rate 1.
  Sinks(GstElement* element, GstPad* sink_pad, GstPad* src_pad, std::function<bool(double)> can_play_at = {})
      : element_(element), sink_pad_(sink_pad), src_pad_(src_pad), can_play_at_(std::move(can_play_at)) {}

  void find();
  /// Finds them anew if a link downstream has changed.
  void follow_links();
  void forget();
  /// For any thread: sinks for a picture may join the pipeline after the audio's.
  void watch_new_sinks();

  [[nodiscard]] bool are_held() const { return !held_.empty(); }
  /// Raw audio goes to a sink that plays by the clock, so someone waits to hear each change.
  [[nodiscard]] bool play_in_real_time() const { return keep_time_ && !encodes_; }
  [[nodiscard]] bool play_beside_others() const;
  [[nodiscard]] bool lie_behind_encoder() const { return encodes_; }
  /// The running time up to which all of them have got their audio.
  [[nodiscard]] std::optional<Nanoseconds> passed_until() const;

  /// Takes back the audio that waits in queues: see SinkGate::recall(). After a recall, send a segment and
  /// then call end_recall().
  std::optional<Nanoseconds> recall(Nanoseconds earliest, Nanoseconds sent_until);
  void end_recall();
  [[nodiscard]] bool can_recall() const { return can_recall_; }
  /// Before audio is sent up to this running time.
  void wait_for_room(Nanoseconds running_time);

  /// Warns, once for each time that the tempo leaves 1, if a live source cannot keep pace with the sinks.
  void check_live_source(double tempo);

 private:
  void release_gates();

  GstElement* element_;
  GstPad* sink_pad_;
  GstPad* src_pad_;
  std::function<bool(double)> can_play_at_;
  std::mutex relay_mutex_;
  std::shared_ptr<RateRelay> relay_;
  std::vector<std::shared_ptr<SinkGate>> held_;
  bool keep_time_ = false;
  bool encodes_ = false;
  bool can_recall_ = false;
  bool live_source_is_checked_ = false;
};

}  // namespace tsm::gst
