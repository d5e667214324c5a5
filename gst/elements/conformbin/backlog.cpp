#include "elements/conformbin/backlog.h"

#include <algorithm>

namespace tsm::gst::conformbin {
namespace {

// A thread that has filled one of these sleeps until half is gone, which saves waking it for every buffer.
constexpr std::size_t input_reserve = 2 << 20;
constexpr std::size_t output_limit = 1 << 20;
/// More audio than the filters and the search for pauses hold back.
constexpr GstClockTime leader_advance = 2 * GST_SECOND;

std::size_t size_of(const Item& item) {
  constexpr std::size_t overhead = 512;
  return overhead + (item.buffer ? gst_buffer_get_size(item.buffer.get()) : 0);
}

bool is_event(const Item& item, GstEventType type) {
  return item.event && GST_EVENT_TYPE(item.event.get()) == type;
}

}  // namespace

Backlog::Lane& Backlog::add(Kind kind) {
  const std::lock_guard lock(mutex_);
  return lanes_.emplace_back(kind);
}

void Backlog::close(Lane& lane) {
  const std::lock_guard lock(mutex_);
  for (Queue* queue : {&lane.input_, &lane.output_}) {
    queue->items.clear();
    queue->bytes = 0;
    queue->ended = true;
    queue->changed.notify_all();
  }
  wake_those_ready();
}

void Backlog::set_leader(Lane& lane) {
  const std::lock_guard lock(mutex_);
  leader_ = &lane;
}

void Backlog::stop() {
  const std::lock_guard lock(mutex_);
  stopped_ = true;
  demand_.notify_all();
  for (Lane& lane : lanes_) {
    lane.input_.changed.notify_all();
    lane.output_.changed.notify_all();
  }
}

bool Backlog::stopped() const {
  const std::lock_guard lock(mutex_);
  return stopped_;
}

void Backlog::put(Queue& queue, Item item) {
  if (queue.ended) return;
  queue.bytes += size_of(item);
  queue.items.push_back(std::move(item));
}

void Backlog::put_input(Lane& lane, Item item) {
  const std::lock_guard lock(mutex_);
  put(lane.input_, std::move(item));
  if (input_ready(lane)) lane.input_.changed.notify_all();
}

void Backlog::wait_for_demand() {
  std::unique_lock lock(mutex_);
  demand_.wait(lock, [this] { return stopped_ || has_demand(input_reserve); });
}

bool Backlog::put_output(Lane& lane, Item item) {
  std::unique_lock lock(mutex_);
  Queue& queue = lane.output_;
  // The muxer may be waiting for a lane that waits for the leader, so the leader cannot wait for the muxer.
  if (queue.bytes > output_limit && &lane != leader_)
    queue.changed.wait(lock, [&] { return stopped_ || queue.bytes <= output_limit / 2; });
  put(queue, std::move(item));
  if (output_ready(lane)) queue.changed.notify_all();
  return !stopped_;
}

std::optional<Item> Backlog::take_input(Lane& lane) { return take(lane, lane.input_, &Backlog::input_ready); }

std::optional<Item> Backlog::take_output(Lane& lane) {
  return take(lane, lane.output_, &Backlog::output_ready);
}

std::optional<Item> Backlog::take(Lane& lane, Queue& queue, Ready ready) {
  std::unique_lock lock(mutex_);
  queue.idle = true;
  if (!(this->*ready)(lane)) wake_those_ready();
  queue.changed.wait(lock, [&] { return stopped_ || queue.ended || (this->*ready)(lane); });
  if (stopped_ || queue.ended) return std::nullopt;

  Item item = std::move(queue.items.front());
  queue.items.pop_front();
  queue.idle = false;
  queue.ended = is_event(item, GST_EVENT_EOS);
  queue.bytes -= size_of(item);
  if (is_valid(item.time)) queue.taken = item.time;
  if (&queue == &lane.output_) {
    if (lane.kind_ != Kind::subtitle) position_ = std::max(position_, queue.taken);
    if (queue.bytes <= output_limit / 2) queue.changed.notify_all();
  }
  wake_those_ready();
  return item;
}

bool Backlog::input_ready(const Lane& lane) const {
  if (lane.input_.items.empty()) return false;
  if (leader_ == nullptr || leader_ == &lane || leader_->input_.ended) return true;
  const Item& next = lane.input_.items.front();
  if (!is_valid(next.time)) return true;
  const bool lasts = next.buffer && GST_BUFFER_DURATION_IS_VALID(next.buffer.get());
  return next.time + (lasts ? GST_BUFFER_DURATION(next.buffer.get()) : 0) + leader_advance <=
         leader_->input_.taken;
}

// Some muxers take a gap without ever blocking. The lane would always seem to starve, and the whole film
// would be read into memory. So a gap waits here until the muxer has reached what came before it.
bool Backlog::output_ready(const Lane& lane) const {
  if (lane.output_.items.empty()) return false;
  if (!is_event(lane.output_.items.front(), GST_EVENT_GAP) || lane.output_.taken <= position_) return true;
  return std::ranges::all_of(
      lanes_, [](const Lane& other) { return other.kind_ == Kind::subtitle || other.output_.ended; });
}

/// Whether the muxer has nothing of this lane, and gets nothing until the demuxer reads on.
bool Backlog::starves(const Lane& lane) const {
  const auto is_drained = [](const Queue& queue) {
    return !queue.ended && queue.idle && queue.items.empty();
  };
  if (!is_drained(lane.output_)) return false;
  const bool waits_for_leader = !lane.input_.items.empty() && lane.input_.idle && !input_ready(lane);
  return is_drained(waits_for_leader ? leader_->input_ : lane.input_);
}

bool Backlog::has_demand(std::size_t reserve) const {
  std::size_t waiting = 0;
  for (const Lane& lane : lanes_) waiting += lane.input_.bytes;
  return waiting < reserve || std::ranges::any_of(lanes_, [this](const Lane& lane) { return starves(lane); });
}

/// Wakes the threads that wait for another lane's progress.
void Backlog::wake_those_ready() {
  if (has_demand(input_reserve / 2)) demand_.notify_all();
  for (Lane& lane : lanes_) {
    if (lane.input_.idle && input_ready(lane)) lane.input_.changed.notify_all();
    if (lane.output_.idle && output_ready(lane)) lane.output_.changed.notify_all();
  }
}

std::size_t Backlog::bytes() const {
  const std::lock_guard lock(mutex_);
  std::size_t sum = 0;
  for (const Lane& lane : lanes_) sum += lane.input_.bytes + lane.output_.bytes;
  return sum;
}

GstClockTime Backlog::position() const {
  const std::lock_guard lock(mutex_);
  return position_;
}

}  // namespace tsm::gst::conformbin
