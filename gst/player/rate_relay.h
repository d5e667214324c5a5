#pragma once

#include <atomic>
#include <deque>
#include <set>

#include "player/watched_link.h"

namespace tsm::gst {

/// Brings instant rate changes to the sinks: each once, in order, and between two buffers.
///
/// The elements of a pipeline that have been woken share one. It watches the links that their sources feed,
/// follows them as they change, and leaves no probe behind when the last element leaves.
class RateRelay : public std::enable_shared_from_this<RateRelay> {
 public:
  /// An element. Its functions must not call back into the relay.
  struct Member {
    virtual ~Member() = default;
    [[nodiscard]] virtual bool can_play_at(double rate) const = 0;
    /// The change that is in force, for an element that has joined since it was made.
    virtual void catch_up(const InstantRate& rate) = 0;

    GstPad* sink_pad = nullptr;
    GstPad* src_pad = nullptr;
    /// It applies changes itself, so its sinks are held at rate 1.
    bool applies_rates = false;
    std::atomic<bool> has_sent_segment = false;
  };

  explicit RateRelay(GstElement* pipeline) { g_weak_ref_init(&pipeline_, pipeline); }
  RateRelay(const RateRelay&) = delete;
  ~RateRelay() { g_weak_ref_clear(&pipeline_); }

  /// `sync_time` is the event that woke the element, if the sinks have changed already.
  void join(Member& member, GstEvent* sync_time);
  void leave(Member& member) { refresh(nullptr, &member); }
  /// The member has had a flush that resets running time. The change ends when all members have.
  void flush(Member& member);
  /// Learns from the sinks what has become of an instant-rate-change event that was sent before anyone
  /// joined.
  void recover(GstEvent* change);
  /// Returns whether it has taken an instant seek. The pads are a member's.
  bool take_seek(GstEvent* seek, GstPad* sink_pad, GstPad* src_pad);

  [[nodiscard]] std::shared_ptr<WatchedLink> link_at(const GstPad* pad) const;
  /// Of the newest change, even one that still waits.
  [[nodiscard]] double multiplier() const;

 private:
  [[nodiscard]] WatchedLinks links() const;
  void refresh(Member* joining = nullptr, Member* leaving = nullptr);
  GstPadProbeReturn on_probe(WatchedLink& link, GstPadProbeInfo* info);
  GstPadProbeReturn on_seek(GstPadProbeInfo* info);
  void on_sync_time(GstEvent* event);
  void request(GstEvent* change);
  void before_data(WatchedLink& link);
  [[nodiscard]] bool is_known(guint32 seqnum) const;
  void deliver_later();
  void deliver(GstElement* pipeline);

  GWeakRef pipeline_{};
  std::atomic<bool> links_may_have_changed_ = false;
  std::atomic<bool> is_waiting_ = false;
  std::atomic<bool> delivery_is_planned_ = false;

  /// Held while the pipeline is walked and probes come and go. It comes before `mutex_`.
  std::mutex members_mutex_;
  std::vector<Member*> members_;

  mutable std::mutex mutex_;
  WatchedLinks links_;
  std::set<const Member*> flushed_;
  std::size_t member_count_ = 0;
  /// Sequence numbers tell events apart, but have no order: an application may make its seeks in advance.
  std::deque<guint32> known_;
  Owned<GstEvent> waiting_;
  std::optional<RateChange> change_;
};

}  // namespace tsm::gst
