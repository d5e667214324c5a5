#include "stretch/auto/auto_engine.h"

#include <algorithm>
#include <utility>

#include "analysis/channel_grouper.h"
#include "stretch/auto/grain_decider.h"
#include "stretch/auto/grain_renderer.h"

namespace tsm {
namespace {

// Channels that share audio, and so get the same grains. Assigning one to another does not allocate.
struct ChannelGroup {
  ChannelGroup(Format format, GrainWorkspace& workspace)
      : decider(format, workspace), renderer(format, workspace) {}

  /// Whether its last grain's hop ends at this output frame.
  [[nodiscard]] bool due(std::int64_t position) const {
    return !channels.empty() && decider.position() == position;
  }

  void absorb(ChannelGroup& other) {
    renderer.absorb(other.renderer, decider.classifier().analysis(), other.decider.classifier().analysis());
    decider.absorb(other.decider);
    channels = channels | std::exchange(other.channels, {});
  }

  ChannelSet channels;
  GrainDecider decider;
  GrainRenderer renderer;
};

class AutoEngine final : public Engine {
 public:
  AutoEngine(Format format, bool low_latency, GrainObserver observer)
      : workspace_(format, low_latency),
        grouper_(format),
        groups_(format.channels, ChannelGroup(format, workspace_)),
        observer_(std::move(observer)) {}

  [[nodiscard]] Reach reach() const noexcept override { return workspace_.sizes.reach; }

  void start(const Source& source, std::int64_t position) noexcept override {
    grouper_.start(std::max(source.input.begin(), std::int64_t{0}));
    for (ChannelGroup& group : groups_) group.channels = {};
    ChannelGroup& all = groups_.front();
    all.channels = ChannelSet::all(source.input.channels());
    all.decider.start(source, position);
    all.renderer.start();
    for (const int c : all.channels) workspace_.joiner.start(c, source.input.at(c, position));
  }

  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept override {
    if (!linked_) grouper_.advance(source.input, source.horizon);
    split_groups();
    merge_groups(position);
    for (ChannelGroup& group : groups_) {
      if (!group.due(position)) continue;
      const GrainDecision decision = group.decider.decide(source, group.channels);
      if (observer_) observer_(group.channels, decision);
      const AudioClassifier& classifier = group.decider.classifier();
      group.renderer.render(decision, source.input, group.channels, classifier.analysis(), classifier.mask());
    }
    return workspace_.joiner.take(output);
  }

  void link_channels() noexcept override {
    linked_ = true;
    // It starts with all channels in one group, and is not advanced again.
    grouper_.start(0);
  }

 private:
  // Both parts go on from the same past, so a split makes no seam.
  void split_groups() {
    for (ChannelGroup& group : groups_) {
      while (!group.channels.empty()) {
        const ChannelSet leaving = group.channels & grouper_.group_of(group.channels.first());
        if (leaving == group.channels) break;
        ChannelGroup& part =
            *std::ranges::find_if(groups_, [](const ChannelGroup& each) { return each.channels.empty(); });
        part = group;
        part.channels = leaving;
        group.channels = group.channels - leaving;
      }
    }
  }

  // A merge waits for the end of a long grain's hop in the group that goes on. That is one with rotated
  // phases, if there is any, since those would be lost in a plain copy.
  void merge_groups(std::int64_t position) {
    for (ChannelGroup& group : groups_) {
      if (!group.due(position) || group.decider.within_long_grain()) continue;
      const ChannelSet wanted = grouper_.group_of(group.channels.first());
      if (wanted == group.channels) continue;
      for (ChannelGroup& other : groups_) {
        if (&other == &group || (other.channels & wanted).empty()) continue;
        if (group.decider.rotated() || !other.decider.rotated()) group.absorb(other);
      }
    }
  }

  GrainWorkspace workspace_;
  ChannelGrouper grouper_;
  std::vector<ChannelGroup> groups_;  // one for each channel, of which some are empty
  GrainObserver observer_;
  bool linked_ = false;
};

}  // namespace

std::unique_ptr<Engine> make_auto_engine(Format format, const StretchSettings& settings) {
  return make_observed_auto_engine(format, settings.low_latency, nullptr);
}

std::unique_ptr<Engine> make_observed_auto_engine(Format format, bool low_latency, GrainObserver observer) {
  return std::make_unique<AutoEngine>(format, low_latency, std::move(observer));
}

}  // namespace tsm
