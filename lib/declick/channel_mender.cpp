#include "declick/channel_mender.h"

#include <algorithm>
#include <cmath>

namespace tsm::declick {
namespace {

// From the lowest sensitivity to the highest, the log odds that a repair needs fall by this much.
constexpr double sensitivity_range = 24;

// The rate of clicks is averaged over this long, and counts those whose log odds pass the bar.
constexpr double rate_seconds = 1.5;
constexpr double counting_bar = 4;

// Blocks in which a suspect may wait between the search and the verdict.
constexpr int waiting_blocks = 6;

}  // namespace

ChannelMender::ChannelMender(Stages& stages, int channel, Track heard, Track draft, Track mended)
    : stages_(&stages), channel_(channel), heard_(heard), draft_(draft), mended_(mended) {
  suspects_.reserve(waiting_blocks * ClickFinder::most_per_block);
}

void ChannelMender::reset(std::int64_t start) noexcept {
  suspects_.clear();
  // The first samples cannot be predicted.
  settled_until_ = start + stages_->sizes.short_order;
  recent_rate_ = 0;
}

void ChannelMender::mend(Extent block, Extent stream, double sensitivity,
                         std::vector<Repair>& repairs) noexcept {
  const Sizes& sizes = stages_->sizes;
  const Extent ahead{block.begin + sizes.search_lead, block.end + sizes.search_lead};
  const Extent allowed{std::max(block.end, settled_until_), stream.end - sizes.short_order};
  if (ahead.overlaps(allowed)) stages_->click_finder.search(heard_, draft_, ahead, allowed, suspects_);

  fill_gaps(block, stream, repairs);
  recent_rate_ *= 1 - sizes.block / (rate_seconds * sizes.format.sample_rate);
  while (!suspects_.empty() && suspects_.front().begin < block.end) {
    settle(suspects_.front(), sensitivity, repairs);
    suspects_.erase(suspects_.begin());
  }
}

void ChannelMender::fill_gaps(Extent block, Extent stream, std::vector<Repair>& repairs) noexcept {
  const Sizes& sizes = stages_->sizes;
  const std::int64_t horizon = std::min(block.end + sizes.lookahead, stream.end);
  // Looking a little ahead finds a gap before its edge is judged as a click.
  const int lead = sizes.longest_click + sizes.millisecond;
  Extent range{std::max(block.begin + lead, settled_until_), block.end + lead};
  for (int tries = 0; tries < most_gaps_per_block; ++tries) {
    const auto gap = stages_->gap_finder.find(heard_, range);
    if (!gap || gap->extent.end >= horizon) return;
    const Extent extent = gap->extent;
    range.begin = extent.end;
    const Extent known{std::max(block.begin - sizes.history, stream.begin),
                       stages_->gap_finder.next_silence(heard_, {extent.end, horizon})};
    const auto filling = stages_->filler.fill(heard_, draft_, *gap, known);
    if (filling.empty()) continue;
    dismiss_suspects(extent.widened(sizes.millisecond));
    for (const Track track : {draft_, mended_})
      std::ranges::transform(filling, track[extent].begin(), to_sample);
    repairs.push_back({Repair::Kind::dropout, channel_, extent.begin, extent.size()});
    settled_until_ = extent.end;
  }
}

void ChannelMender::dismiss_suspects(Extent range) noexcept {
  std::erase_if(suspects_, [&](Extent suspect) {
    if (suspect.overlaps(range)) std::ranges::copy(heard_[suspect], draft_[suspect].begin());
    return suspect.overlaps(range);
  });
}

void ChannelMender::settle(Extent suspect, double sensitivity, std::vector<Repair>& repairs) noexcept {
  const Evidence evidence = stages_->judge.examine(heard_, draft_, suspect);
  const double log_odds = click_log_odds(evidence, recent_rate_);
  recent_rate_ += 1 / (1 + std::exp(counting_bar - log_odds)) / rate_seconds;
  const bool believed = log_odds > 0;
  const bool wanted = log_odds > (0.5 - sensitivity) * sensitivity_range;
  if (believed || wanted) {
    const auto restored = stages_->restorer.restore(heard_, draft_, suspect);
    std::ranges::transform(restored, draft_[suspect].begin(), to_sample);
  }
  if (wanted) {
    std::ranges::copy(draft_[suspect], mended_[suspect].begin());
    repairs.push_back({Repair::Kind::click, channel_, suspect.begin, suspect.size()});
  }
  if (!believed) std::ranges::copy(heard_[suspect], draft_[suspect].begin());
}

}  // namespace tsm::declick
