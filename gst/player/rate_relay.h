#pragma once

#include <gst/gst.h>

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "glue/handles.h"
#include "player/sink_gate.h"

namespace tsm::gst {

/// Brings instant rate changes to the sinks of one pipeline: each once, in order, and between two buffers.
///
/// The event is sticky but not serialized, so every streaming thread sends it again with its next buffer. A
/// sink would take such a copy for a new change, even after a later change or a flush.
class RateRelay final : public SinkGate::Listener, public std::enable_shared_from_this<RateRelay> {
 public:
  /// All elements of a pipeline share one, which lives as long as any of them keeps it.
  static std::shared_ptr<RateRelay> of(GstElement* element);
  explicit RateRelay(GstElement* pipeline);
  RateRelay(const RateRelay&) = delete;
  RateRelay& operator=(const RateRelay&) = delete;
  ~RateRelay() override;

  /// Puts a gate before each sink that has none yet.
  void find_sinks();
  [[nodiscard]] std::shared_ptr<SinkGate> gate_at(const GstPad* sink_pad) const;

  /// `can_play_at` judges the rate of seeks that take another way upstream. An empty one withdraws.
  void set_judge(const GstElement* element, std::function<bool(double)> can_play_at);

  /// Whether the seek with this number has already led to a change.
  [[nodiscard]] bool has_change(guint32 seqnum) const;
  /// Of the newest change since the last flush, even one that still waits.
  [[nodiscard]] double multiplier() const;

 private:
  void on_rate_request(GstEvent* event, bool on_sinks_thread) override;
  void on_rate_change(guint32 seqnum, double multiplier) override;
  void on_flush(guint32 seqnum) override;
  void before_data(SinkGate& gate) override;
  bool allows_seek(double rate) override;

  [[nodiscard]] Owned<GstElement> pipeline() const;
  [[nodiscard]] std::vector<std::shared_ptr<SinkGate>> gates() const;
  [[nodiscard]] bool is_new(guint32 seqnum) const;
  void deliver_later();
  void deliver(GstElement* pipeline);

  mutable GWeakRef pipeline_{};
  std::atomic<bool> has_waiting_change_ = false;
  std::atomic<bool> delivery_is_planned_ = false;

  mutable std::mutex mutex_;
  std::vector<std::shared_ptr<SinkGate>> gates_;
  /// The number of the newest change or flush. Changes up to it are old.
  std::optional<guint32> newest_seqnum_;
  std::optional<guint32> change_seqnum_;
  Owned<GstEvent> waiting_change_;
  double multiplier_ = 1;

  std::mutex judges_mutex_;
  std::map<const GstElement*, std::function<bool(double)>> judges_;
};

}  // namespace tsm::gst
