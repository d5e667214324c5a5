#include "player/pace_link.h"

#include <condition_variable>
#include <mutex>
#include <tuple>

#include "glue/handles.h"

namespace tsm::gst {
namespace {

struct PaceRegistry {
  std::mutex mutex;
  std::condition_variable published;
  std::vector<const PaceLeader*> leaders;
  std::vector<const PaceFollower*> followers;
};

// Never destroyed, since a pipeline may still run when the process ends.
PaceRegistry& paces() {
  static auto* const all = new PaceRegistry;
  return *all;
}

template <class Member>
void enlist(std::vector<const Member*>& members, const Member* member) {
  if (std::ranges::find(members, member) == members.end()) members.push_back(member);
}

}  // namespace

Whereabouts Whereabouts::of(GstElement* element, GstEvent* stream_start) {
  Whereabouts found;
  for (auto bin = own(gst_element_get_parent(element)); bin; bin = own(gst_object_get_parent(bin.get()))) {
    found.bins.insert(found.bins.begin(), bin.get());
  }
  if (guint group = 0; stream_start != nullptr && gst_event_parse_group_id(stream_start, &group))
    found.group = group;
  return found;
}

void PaceLeader::join(Whereabouts whereabouts) {
  const std::lock_guard lock(paces().mutex);
  enlist(paces().leaders, this);
  whereabouts_ = std::move(whereabouts);
  has_ended_ = false;
}

void PaceLeader::leave() {
  const std::lock_guard lock(paces().mutex);
  std::erase(paces().leaders, this);
}

void PaceLeader::publish(const std::vector<Polyline::Point>& points) {
  const std::lock_guard lock(paces().mutex);
  for (const auto& point : points) pace_.append(point);
  published_at_ = std::chrono::steady_clock::now();
  paces().published.notify_all();
}

void PaceLeader::set_ended(bool has_ended) {
  const std::lock_guard lock(paces().mutex);
  has_ended_ = has_ended;
  paces().published.notify_all();
}

void PaceLeader::flush() {
  const std::lock_guard lock(paces().mutex);
  pace_.clear();
  has_ended_ = false;
  is_uneven_ = false;
}

bool PaceLeader::video_is_ahead() const {
  const std::lock_guard lock(paces().mutex);
  return std::ranges::any_of(paces().followers, [this](const PaceFollower* follower) {
    return !follower->is_sparse_ && follower->passed_ > 0 && !pace_.reaches(follower->passed_) &&
           follower->leader() == this;
  });
}

bool PaceLeader::leads_video() const {
  const std::lock_guard lock(paces().mutex);
  return std::ranges::any_of(paces().followers, [this](const PaceFollower* follower) {
    return !follower->is_sparse_ && follower->leader() == this;
  });
}

void PaceFollower::join(Whereabouts whereabouts, bool is_sparse) {
  const std::lock_guard lock(paces().mutex);
  enlist(paces().followers, this);
  whereabouts_ = std::move(whereabouts);
  is_sparse_ = is_sparse;
}

void PaceFollower::leave() {
  const std::lock_guard lock(paces().mutex);
  std::erase(paces().followers, this);
  passed_ = 0;
}

// The nearest in the tree of bins, and of those one that plays the same file. Streams of different files that
// lie in different bins of the pipeline have nothing to do with each other.
const PaceLeader* PaceFollower::leader() const {
  const PaceLeader* best = nullptr;
  std::tuple<std::ptrdiff_t, bool, bool> best_rank;
  for (const PaceLeader* leader : paces().leaders) {
    const auto& [bins, group] = leader->whereabouts_;
    const auto shared_bins = std::ranges::mismatch(bins, whereabouts_.bins).in1 - bins.begin();
    const bool same_file = !group || !whereabouts_.group || group == whereabouts_.group;
    const bool is_related = shared_bins > 1 || (shared_bins == 1 && (same_file || bins == whereabouts_.bins));
    const std::tuple rank{shared_bins, same_file, leader->is_uneven()};
    if (!is_related || (best != nullptr && rank <= best_rank)) continue;
    best = leader;
    best_rank = rank;
  }
  return best;
}

bool PaceFollower::has_uneven_leader() const {
  const std::lock_guard lock(paces().mutex);
  const PaceLeader* audio = leader();
  return audio != nullptr && audio->is_uneven();
}

const PaceLeader* PaceFollower::awaited_leader(Nanoseconds time) const {
  const PaceLeader* audio = leader();
  return audio != nullptr && audio->is_uneven() && !audio->has_ended_ && !audio->pace_.reaches(time)
             ? audio
             : nullptr;
}

bool PaceFollower::would_wait_for(Nanoseconds time) const {
  const std::lock_guard lock(paces().mutex);
  return awaited_leader(time) != nullptr;
}

bool PaceFollower::wait_for(Nanoseconds time, bool in_real_time) const {
  using namespace std::chrono_literals;
  // A pad that is deactivated tells nobody, so the wait looks at it this often.
  constexpr auto poll_interval = 10ms;
  const auto start = std::chrono::steady_clock::now();
  std::unique_lock lock(paces().mutex);
  while (const PaceLeader* audio = awaited_leader(time)) {
    // A player's audio is about to run out a second after it stopped. A conversion can afford to wait longer,
    // and a slow encoder or disk must not change its result.
    const auto deadline = in_real_time ? (audio->pace_.is_empty() ? start : audio->published_at_) + 1s
                                       : std::max(start, audio->published_at_) + 5s;
    if (std::chrono::steady_clock::now() >= deadline) return false;
    paces().published.wait_for(lock, poll_interval);
    lock.unlock();
    GST_OBJECT_LOCK(sink_pad_);
    const bool flushes = GST_PAD_IS_FLUSHING(sink_pad_);
    GST_OBJECT_UNLOCK(sink_pad_);
    if (flushes) break;
    lock.lock();
  }
  return true;
}

std::vector<Polyline::Point> PaceFollower::pass(Nanoseconds from, Nanoseconds to) {
  const std::lock_guard lock(paces().mutex);
  passed_ = to;
  const PaceLeader* audio = leader();
  return audio != nullptr ? audio->pace_.between(from, to) : std::vector<Polyline::Point>();
}

void PaceFollower::flush() {
  const std::lock_guard lock(paces().mutex);
  passed_ = 0;
}

}  // namespace tsm::gst
