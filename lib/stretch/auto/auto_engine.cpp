#include "stretch/auto/auto_engine.h"

#include <algorithm>

#include "analysis/channel_grouper.h"
#include "stretch/auto/group_stretcher.h"

namespace tsm {
namespace {

// Keeps one GroupStretcher on each group of channels that share sound.
class AutoEngine final : public Engine {
 public:
  AutoEngine(Format format, bool low_latency)
      : workspace_(format, low_latency),
        grouper_(format),
        groups_(format.channels, GroupStretcher(format, workspace_)) {}

  [[nodiscard]] Reach reach() const noexcept override { return workspace_.sizes.reach; }

  void start(const Source& source, std::int64_t position) noexcept override {
    grouper_.start(std::max(source.input.begin(), std::int64_t{0}));
    for (GroupStretcher& group : groups_) group.drop(group.channels());
    groups_.front().start(source, ChannelSet::all(source.input.channels()), position);
  }

  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept override {
    grouper_.advance(source.input, source.horizon);
    split_groups();
    merge_groups(position);
    for (GroupStretcher& group : groups_) {
      if (!group.channels().empty() && group.due(position)) group.add_grain(source);
    }
    return workspace_.joiner.take(output);
  }

 private:
  // Both parts go on from the same past, so a split makes no seam.
  void split_groups() {
    for (GroupStretcher& group : groups_) {
      while (!group.channels().empty()) {
        const ChannelSet leaving = group.channels() & grouper_.group_of(group.channels().first());
        if (leaving == group.channels()) break;
        GroupStretcher& part = *std::ranges::find_if(
            groups_, [](const GroupStretcher& each) { return each.channels().empty(); });
        part = group;
        part.drop(group.channels() - leaving);
        group.drop(leaving);
      }
    }
  }

  // A merge waits for the end of a hop of the group that goes on.
  void merge_groups(std::int64_t position) {
    for (GroupStretcher& group : groups_) {
      if (group.channels().empty() || !group.due(position)) continue;
      const ChannelSet wanted = grouper_.group_of(group.channels().first());
      if (wanted == group.channels()) continue;
      for (GroupStretcher& other : groups_) {
        if (&other == &group || (other.channels() & wanted).empty()) continue;
        if (group.rotated() || !other.rotated()) group.absorb(other);
      }
    }
  }

  GrainWorkspace workspace_;
  ChannelGrouper grouper_;
  std::vector<GroupStretcher> groups_;  // one for each channel, of which some have none
};

}  // namespace

std::unique_ptr<Engine> make_auto_engine(Format format, const StretchSettings& settings) {
  return std::make_unique<AutoEngine>(format, settings.low_latency);
}

}  // namespace tsm
