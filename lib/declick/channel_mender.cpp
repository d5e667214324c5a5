#include "declick/channel_mender.h"

#include <algorithm>
#include <utility>

namespace tsm::declick {
namespace {

// From the lowest sensitivity to the highest, the log odds that a repair needs fall by this much.
constexpr double sensitivity_range = 16;

// How long a loud sound is remembered.
constexpr double loudness_seconds = 1;

// Blocks in which a suspect may wait between the search and the verdict, or be a neighbour after it.
constexpr int waiting_blocks = 5;

// A gap is worked on for this many milliseconds and a share of its length. Starting no sooner lets more of
// the sound after it arrive.
constexpr int least_filling_milliseconds = 14;
constexpr double filling_time_per_gap = 0.3;

}  // namespace

ChannelMender::ChannelMender(Workshop& workshop, int channel, const Tracks& tracks)
    : shop_(&workshop),
      channel_(channel),
      tracks_(tracks),
      filler_(workshop.sizes),
      declipper_(workshop.sizes, workshop.declip_transform) {
  suspects_.reserve(waiting_blocks * ClickFinder::most_per_search);
  past_suspects_.reserve(2 * waiting_blocks * ClickFinder::most_per_search);
  judged_.reserve(most_clicks_per_block);
  gaps_.reserve(most_waiting_gaps);
}

void ChannelMender::reset() noexcept {
  suspects_.clear();
  past_suspects_.clear();
  judged_.clear();
  gaps_.clear();
  verdict_ = {};
  declipper_.reset();
  is_filling_ = latest_had_spike_ = previous_had_spike_ = false;
  loud_power_ = 0;
  judged_until_ = shop_->stream.begin;
  last_filled_ = {judged_until_, judged_until_};
  // The first samples cannot be told from a stream that starts with silence.
  gaps_end_ = judged_until_ + shop_->sizes.short_order;
}

void ChannelMender::extend_start() noexcept {
  const int reach = EdgeExtender::reach(shop_->sizes);
  const std::int64_t start = shop_->stream.begin;
  const auto sound = tracks_.input[Extent{start, start + reach}.within(shop_->stream)];
  std::ranges::reverse_copy(sound, shop_->edge.begin());
  const auto made = shop_->extender.extend(std::span(shop_->edge).first(sound.size()));
  for (const Track track : {tracks_.input, tracks_.draft, tracks_.likely}) {
    std::ranges::transform(made, track[{start - reach, start}].rbegin(), to_sample);
  }
}

void ChannelMender::extend_end() noexcept {
  const int reach = EdgeExtender::reach(shop_->sizes);
  const std::int64_t end = shop_->stream.end;
  const auto sound = tracks_.input[Extent{end - reach, end}.within(shop_->stream)];
  std::ranges::copy(sound, shop_->edge.begin());
  const auto made = shop_->extender.extend(std::span(shop_->edge).first(sound.size()));
  for (const Track track : {tracks_.input, tracks_.draft, tracks_.likely}) {
    std::ranges::transform(made, track[{end, end + reach}].begin(), to_sample);
  }
}

bool ChannelMender::find_suspects(Extent block) noexcept {
  const std::int64_t end = shop_->stream.end;
  if (end < shop_->stream.begin + EdgeExtender::least_frames(shop_->sizes)) return false;
  const Extent allowed{std::min(std::max(judged_until_, last_filled_.end), end), end};
  return block.overlaps(allowed) &&
         shop_->click_finder.search(tracks_.input, tracks_.draft, block, allowed, suspects_);
}

void ChannelMender::search(Extent block) noexcept {
  previous_had_spike_ = std::exchange(latest_had_spike_, find_suspects(block));
  double power = 0;
  for (const double sample : tracks_.draft[block]) power += sample * sample;
  const double seconds = 1.0 * block.size() / shop_->sizes.format.sample_rate;
  loud_power_ = std::max(power / block.size(), loud_power_ * (1 - seconds / loudness_seconds));
}

void ChannelMender::search_again(Extent block) noexcept {
  if (!previous_had_spike_) return;
  // What reaches into the next block may have hidden a click there, and may now shrink.
  latest_had_spike_ |= std::ranges::any_of(
      suspects_, [&](const Suspect& suspect) { return suspect.extent.contains(block.end); });
  find_suspects(block);
}

void ChannelMender::judge(std::int64_t end) noexcept {
  const Sizes& sizes = shop_->sizes;
  std::erase_if(suspects_, [&](const Suspect& suspect) {
    return suspect.extent.begin < end && std::ranges::any_of(gaps_, [&](const Gap& gap) {
             return gap.extent.widened(sizes.millisecond).overlaps(suspect.extent);
           });
  });
  std::erase_if(past_suspects_,
                [&](std::int64_t start) { return start < end - sizes.block - sizes.surroundings; });
  judged_until_ = std::max(judged_until_, end);
  const auto last =
      std::ranges::find_if(suspects_, [=](const Suspect& suspect) { return suspect.extent.begin >= end; });
  if (last == suspects_.begin()) return;

  CueMeter& meter = shop_->cue_meter;
  const Extent all{suspects_.front().extent.begin, (last - 1)->extent.end};
  double bandwidth = 0;
  for (const Suspect& suspect : std::span(suspects_.begin(), last)) {
    if (std::exchange(bandwidth, suspect.bandwidth) != suspect.bandwidth) {
      meter.fit(tracks_.input, tracks_.draft, all, bandwidth, shop_->stream);
    }
    const Extent extent = suspect.extent;
    if (meter.is_rounding(extent)) continue;
    const Extent around = extent.widened(sizes.surroundings);
    const auto neighbours =
        std::ranges::count_if(past_suspects_, [&](std::int64_t start) { return around.contains(start); }) +
        std::ranges::count_if(suspects_,
                              [&](const Suspect& other) { return around.contains(other.extent.begin); });
    const Cues cues = meter.measure(extent, static_cast<int>(neighbours), loud_power_);
    double log_odds = verdict_.log_odds(
        cues, static_cast<double>(extent.begin - shop_->stream.begin) / sizes.format.sample_rate);
    if (shop_->observer) shop_->observer(extent, cues, tracks_.draft[extent], log_odds);
    judged_.push_back({suspect, log_odds});
  }
  for (const Suspect& suspect : std::span(suspects_.begin(), last))
    past_suspects_.push_back(suspect.extent.begin);
  judged_until_ = std::max(judged_until_, all.end);
  suspects_.erase(suspects_.begin(), last);
}

void ChannelMender::repair() noexcept {
  const double bar = (0.5 - shop_->sensitivity) * sensitivity_range;
  double bandwidth = 0;
  for (const auto& [suspect, log_odds] : judged_) {
    if (log_odds <= std::min(bar, 0.0)) continue;
    if (std::exchange(bandwidth, suspect.bandwidth) != suspect.bandwidth) {
      shop_->restorer.fit(tracks_.draft,
                          {judged_.front().suspect.extent.begin, judged_.back().suspect.extent.end},
                          bandwidth);
    }
    const auto click = shop_->restorer.estimate(tracks_.input, tracks_.likely, tracks_.draft, suspect.extent);
    const Extent extent = click.extent.within(shop_->stream);
    const auto take_out_of = [&](Track track) {
      std::ranges::transform(track[extent], click.samples.subspan(extent.begin - click.extent.begin),
                             track[extent].begin(),
                             [](double sample, double added) { return to_sample(sample - added); });
    };
    if (log_odds > 0) take_out_of(tracks_.likely);
    if (log_odds > bar) {
      take_out_of(tracks_.output);
      shop_->repairs.push_back({Repair::Kind::click, channel_, extent.begin, extent.size()});
    }
  }
  judged_.clear();
}

void ChannelMender::find_gaps(Extent range) noexcept {
  while (gaps_.size() < most_waiting_gaps) {
    const auto gap = shop_->gap_finder.find(
        tracks_.input, {std::max(range.begin, gaps_end_), std::min(range.end, shop_->stream.end)},
        shop_->stream);
    if (!gap || gap->extent.end >= shop_->stream.end) return;
    gaps_.push_back(*gap);
    gaps_end_ = gap->extent.end;
  }
}

void ChannelMender::fill_gaps(std::int64_t now) noexcept {
  const Sizes& sizes = shop_->sizes;
  for (bool has_worked = false; !gaps_.empty(); has_worked = true) {
    const Extent gap = gaps_.front().extent;
    const auto milliseconds_left = static_cast<int>((gap.begin - now) / sizes.millisecond);
    const int parts = milliseconds_left / static_cast<int>(gaps_.size());
    if (has_worked && milliseconds_left > 0) return;
    if (!is_filling_) {
      if (parts > least_filling_milliseconds + filling_time_per_gap * gap.size() / sizes.millisecond) return;
      const Extent known = Extent{now - sizes.history, now + sizes.latency}.within(shop_->stream);
      filler_.begin(tracks_.likely, gaps_.front(),
                    {known.begin, shop_->gap_finder.next_silence(tracks_.input, {gap.end, known.end})});
    }
    is_filling_ = !filler_.work(std::max(parts, 1));
    if (is_filling_) return;
    if (!filler_.filling().empty()) put_filling(gap);
    gaps_.erase(gaps_.begin());
  }
}

void ChannelMender::declip(Extent block, int millisecond) noexcept {
  if (!shop_->declipping) return declipper_.reset();
  if (millisecond == 0) declipper_.begin(tracks_.input, block, shop_->stream);
  declipper_.work();
  if (millisecond + 1 < Sizes::block_milliseconds) return;

  const auto added = declipper_.finish();
  const auto input = tracks_.input[block];
  const auto output = tracks_.output[block];
  for (int i = 0, run = 0; i < block.size(); ++i) {
    // A loud click clips too, and its repair stands.
    const float raised = to_sample(static_cast<double>(input[i]) + added[i]);
    run =
        raised != input[i] && output[i] == input[i] && shop_->stream.contains(block.begin + i) ? run + 1 : 0;
    if (run == 0) continue;
    output[i] = raised;
    if (run == 1) shop_->repairs.push_back({Repair::Kind::clipping, channel_, block.begin + i, 0});
    shop_->repairs.back().frames = run;
  }
}

void ChannelMender::put_filling(Extent gap) noexcept {
  const Extent edges = gap.widened(shop_->sizes.millisecond);
  std::erase_if(suspects_, [&](const Suspect& suspect) {
    if (!suspect.extent.overlaps(edges)) return false;
    std::ranges::copy(tracks_.input[suspect.extent], tracks_.draft[suspect.extent].begin());
    return true;
  });
  for (const Track track : {tracks_.draft, tracks_.likely, tracks_.output}) {
    std::ranges::transform(filler_.filling(), track[gap].begin(), to_sample);
  }
  shop_->repairs.push_back({Repair::Kind::dropout, channel_, gap.begin, gap.size()});
  last_filled_ = gap;
}

}  // namespace tsm::declick
