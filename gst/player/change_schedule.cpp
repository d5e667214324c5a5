#include "player/change_schedule.h"

#include <algorithm>
#include <mutex>

#include "glue/log.h"

namespace tsm::gst {
namespace {

// An element that gets another's timeline within this much of the stream was set together with it.
constexpr Nanoseconds together = 2 * GST_SECOND;
// More than a slider sets in that time.
constexpr std::size_t most_agreements = 256;

struct Registry {
  std::mutex mutex;
  std::vector<ChangeSchedule*> schedules;
  std::uint64_t agreements = 0;
};

// Never destroyed, since a pipeline may still run when the process ends.
Registry& registry() {
  static auto* const all = new Registry;
  return *all;
}

}  // namespace

Timeline ChangeSchedule::join(const void* pipeline) {
  leave();
  const std::lock_guard lock(registry().mutex);
  registry().schedules.push_back(this);
  pipeline_ = pipeline;
  announced_ = from_properties_();
  return announced_;
}

void ChangeSchedule::leave() {
  const std::lock_guard lock(registry().mutex);
  std::erase(registry().schedules, this);
  pipeline_ = nullptr;
  changes_.clear();
  agreements_.clear();
  is_empty_ = true;
  reached_ = not_started;
  seek_target_ = GST_CLOCK_TIME_NONE;
}

std::vector<ChangeSchedule*> ChangeSchedule::members() const {
  std::vector<ChangeSchedule*> found = registry().schedules;
  std::erase_if(found, [&](const ChangeSchedule* other) { return other->pipeline_ != pipeline_; });
  return found;
}

bool ChangeSchedule::announce(bool at_once) {
  const std::lock_guard lock(registry().mutex);
  const Timeline timeline = from_properties_();
  if (timeline == announced_) return false;
  announced_ = timeline;
  if (pipeline_ == nullptr) return true;

  const auto running_time = at_once ? std::nullopt : agree_on(timeline);
  if (running_time) {
    GST_CAT_INFO_OBJECT(rate_log(), src_pad_,
                        "tempo %g from %.1f ms of the input's running time, for all streams",
                        timeline.tempo().value(), in_milliseconds(*running_time));
  }
  // It replaces what would start at the same time or later.
  while (!changes_.empty() && changes_.back().running_time >= running_time) changes_.pop_back();
  changes_.push_back({timeline, running_time});
  is_empty_ = false;
  return true;
}

std::optional<Nanoseconds> ChangeSchedule::agree_on(const Timeline& timeline) {
  const auto all = members();
  if (all.size() < 2 || std::ranges::find(all, Role::video, &ChangeSchedule::role_) == all.end()) {
    return std::nullopt;
  }
  const std::uint64_t last_number = agreements_.empty() ? 0 : agreements_.back().number;
  const Agreement* oldest_match = nullptr;
  Nanoseconds farthest = not_started;
  Nanoseconds slowest = farthest_time;
  for (const ChangeSchedule* member : all) {
    if (member->is_sparse_) continue;
    farthest = std::max(farthest, member->reached_.load());
    slowest = std::min(slowest, member->reached_.load());
  }
  for (const ChangeSchedule* member : all) {
    for (const Agreement& agreement : member->agreements_) {
      if (agreement.number > last_number && agreement.change.running_time >= slowest - together &&
          agreement.change.timeline == timeline &&
          (oldest_match == nullptr || agreement.number < oldest_match->number)) {
        oldest_match = &agreement;
      }
    }
  }
  if (oldest_match == nullptr && farthest == not_started) return std::nullopt;
  agreements_.push_back(oldest_match != nullptr ? Agreement(*oldest_match)
                                                : Agreement{++registry().agreements, {timeline, farthest}});
  if (agreements_.size() > most_agreements) agreements_.pop_front();
  return agreements_.back().change.running_time;
}

std::vector<Owned<GstPad>> ChangeSchedule::expect_seek(guint32 seqnum, const Timeline& timeline) {
  const std::lock_guard lock(registry().mutex);
  std::vector<Owned<GstPad>> pads;
  for (ChangeSchedule* member : members()) {
    if (member->announced_ != timeline) continue;
    member->expected_seek_ = seqnum;
    member->expected_timeline_ = timeline;
    pads.push_back(share(member->src_pad_));
  }
  return pads;
}

Timeline ChangeSchedule::timeline_of_seek(GstEvent* seek) const {
  const std::lock_guard lock(registry().mutex);
  return gst_event_get_seqnum(seek) == expected_seek_ ? expected_timeline_ : from_properties_();
}

void ChangeSchedule::note_seek(GstClockTime target) {
  const std::lock_guard lock(registry().mutex);
  for (ChangeSchedule* member : members()) {
    member->seek_target_ = member->announced_ == announced_ ? target : GST_CLOCK_TIME_NONE;
  }
}

void ChangeSchedule::flush() {
  const std::lock_guard lock(registry().mutex);
  reached_ = not_started;
  agreements_.clear();
  if (!changes_.empty()) changes_.assign(1, {announced_, std::nullopt});
}

std::optional<Nanoseconds> ChangeSchedule::next_running_time() const {
  if (is_empty_) return std::nullopt;
  const std::lock_guard lock(registry().mutex);
  return changes_.empty() ? std::nullopt : changes_.front().running_time;
}

std::optional<ChangeSchedule::Change> ChangeSchedule::take(Nanoseconds running_time) {
  if (is_empty_) return std::nullopt;
  const std::lock_guard lock(registry().mutex);
  if (changes_.empty() || changes_.front().running_time > running_time) return std::nullopt;
  Change change = std::move(changes_.front());
  changes_.pop_front();
  is_empty_ = changes_.empty();
  return change;
}

}  // namespace tsm::gst
