#include "declick/channel_repairer.h"

#include <algorithm>
#include <utility>

namespace tsm::declick {
namespace {

// How long a loud sound is remembered.
constexpr double loudness_seconds = 1;

// Blocks in which a candidate may wait between the search and the classifier, or be a neighbour after it.
constexpr int waiting_blocks = 5;

// A gap is worked on for this many milliseconds and a share of its length. Starting no sooner lets more of
// the audio after it arrive.
constexpr int least_filling_milliseconds = 14;
constexpr double filling_time_per_gap = 0.3;

// The log odds that a repair needs: from 8 at the lowest sensitivity to -8 at the highest. They fall slowly
// at first above the default, where the classifier is already bold on a worn record.
double log_odds_bar(double sensitivity) {
  const double rise = 2 * sensitivity - 1;
  return rise < 0 ? -8 * rise : -(3 + 5 * rise * rise) * rise;
}

}  // namespace

ChannelRepairer::ChannelRepairer(Scratch& scratch, int channel, const Tracks& tracks)
    : scratch_(&scratch),
      channel_(channel),
      tracks_(tracks),
      zeros_(scratch.sizes),
      unwrapper_(scratch.sizes),
      filler_(scratch.sizes),
      declipper_(scratch.sizes, scratch.declip_transform) {
  candidates_.reserve(waiting_blocks * ClickFinder::most_per_search);
  past_candidates_.reserve(2 * waiting_blocks * ClickFinder::most_per_search);
  classified_.reserve(most_clicks_per_block);
  gaps_.reserve(most_waiting_gaps);
}

void ChannelRepairer::reset() noexcept {
  candidates_.clear();
  past_candidates_.clear();
  classified_.clear();
  gaps_.clear();
  classifier_.reset();
  zeros_ = ZeroDetector(scratch_->sizes);
  unwrapper_ = Unwrapper(scratch_->sizes);
  declipper_.reset();
  is_filling_ = latest_had_spike_ = previous_had_spike_ = false;
  loud_power_ = 0;
  scanned_until_ = classified_until_ = scratch_->stream.begin;
  last_filled_ = {classified_until_, classified_until_};
  // The first samples cannot be told from a stream that starts with silence.
  gaps_end_ = classified_until_ + scratch_->sizes.short_order;
}

void ChannelRepairer::extend_start() noexcept {
  const int reach = EdgeExtender::reach(scratch_->sizes);
  const std::int64_t start = scratch_->stream.begin;
  const auto audio = tracks_.input[Extent{start, start + reach}.within(scratch_->stream)];
  std::ranges::reverse_copy(audio, scratch_->edge.begin());
  const auto made = scratch_->extender.extend(std::span(scratch_->edge).first(audio.size()));
  for (const Track track : {tracks_.input, tracks_.draft, tracks_.likely}) {
    std::ranges::transform(made, track[{start - reach, start}].rbegin(), to_sample);
  }
}

void ChannelRepairer::extend_end() noexcept {
  const int reach = EdgeExtender::reach(scratch_->sizes);
  const std::int64_t end = scratch_->stream.end;
  const auto audio = tracks_.input[Extent{end - reach, end}.within(scratch_->stream)];
  std::ranges::copy(audio, scratch_->edge.begin());
  const auto made = scratch_->extender.extend(std::span(scratch_->edge).first(audio.size()));
  for (const Track track : {tracks_.input, tracks_.draft, tracks_.likely}) {
    std::ranges::transform(made, track[{end, end + reach}].begin(), to_sample);
  }
}

void ChannelRepairer::repair_samples(std::int64_t horizon) noexcept {
  const int millisecond = scratch_->sizes.millisecond;
  for (; scanned_until_ + millisecond <= horizon; scanned_until_ += millisecond) {
    const auto behind = [&](int milliseconds) {
      const std::int64_t begin = scanned_until_ - milliseconds * millisecond;
      return Extent{begin, begin + millisecond};
    };
    if (scratch_->sizes.longest_gap > 0 && zeros_.add(tracks_.received[behind(0)])) {
      fill_zeros(behind(ZeroFiller::lookahead_milliseconds));
    }
    if (scratch_->declipping) unwrap(behind(Unwrapper::lookahead_milliseconds).within(scratch_->stream));
  }
}

void ChannelRepairer::fill_zeros(Extent range) noexcept {
  const auto filled = scratch_->zero_filler.fill(tracks_.received, tracks_.input, range);
  const auto input = tracks_.input[range];
  for (int i = 0, run = 0; i < std::ssize(filled); ++i) {
    run = filled[i] != input[i] ? run + 1 : 0;
    if (run == 0) continue;
    replace_input(range.begin + i, filled[i]);
    if (run == 1) scratch_->repairs.push_back({Repair::Kind::dropout, channel_, range.begin + i, 0});
    scratch_->repairs.back().frames = run;
  }
}

void ChannelRepairer::unwrap(Extent range) noexcept {
  for (std::int64_t frame = range.begin; frame < range.end; ++frame) {
    const auto wrap = unwrapper_.add(tracks_.received, frame);
    if (!wrap) continue;
    std::int64_t place = wrap->extent.begin;
    for (const float sample : tracks_.received[wrap->extent]) replace_input(place++, sample + wrap->offset);
    scratch_->repairs.push_back({Repair::Kind::clipping, channel_, wrap->extent.begin, wrap->extent.size()});
  }
}

void ChannelRepairer::replace_input(std::int64_t frame, double value) noexcept {
  for (const Track track : {tracks_.input, tracks_.draft, tracks_.likely, tracks_.output}) {
    track[{frame, frame + 1}][0] = to_sample(value);
  }
}

bool ChannelRepairer::find_candidates(Extent block) noexcept {
  const std::int64_t end = scratch_->stream.end;
  if (end < scratch_->stream.begin + EdgeExtender::least_frames(scratch_->sizes)) return false;
  const Extent allowed{std::min(std::max(classified_until_, last_filled_.end), end), end};
  return block.overlaps(allowed) &&
         scratch_->click_finder.search(tracks_.input, tracks_.draft, block, allowed, candidates_);
}

void ChannelRepairer::search(Extent block) noexcept {
  previous_had_spike_ = std::exchange(latest_had_spike_, find_candidates(block));
  double power = 0;
  for (const double sample : tracks_.draft[block]) power += sample * sample;
  const double seconds = 1.0 * block.size() / scratch_->sizes.format.sample_rate;
  loud_power_ = std::max(power / block.size(), loud_power_ * (1 - seconds / loudness_seconds));
}

void ChannelRepairer::search_again(Extent block) noexcept {
  if (!previous_had_spike_) return;
  // What reaches into the next block may have hidden a click there, and may now shrink.
  latest_had_spike_ |= std::ranges::any_of(
      candidates_, [&](const Candidate& candidate) { return candidate.extent.contains(block.end); });
  find_candidates(block);
}

void ChannelRepairer::classify(std::int64_t end) noexcept {
  const Sizes& sizes = scratch_->sizes;
  std::erase_if(candidates_, [&](const Candidate& candidate) {
    return candidate.extent.begin < end && std::ranges::any_of(gaps_, [&](const Gap& gap) {
             return gap.extent.widened(sizes.millisecond).overlaps(candidate.extent);
           });
  });
  std::erase_if(past_candidates_,
                [&](std::int64_t start) { return start < end - sizes.block - sizes.surroundings; });
  classified_until_ = std::max(classified_until_, end);
  const auto last = std::ranges::find_if(
      candidates_, [=](const Candidate& candidate) { return candidate.extent.begin >= end; });
  if (last == candidates_.begin()) return;

  FeatureMeter& meter = scratch_->feature_meter;
  const Extent all{candidates_.front().extent.begin, (last - 1)->extent.end};
  double bandwidth = 0;
  for (const Candidate& candidate : std::span(candidates_.begin(), last)) {
    if (std::exchange(bandwidth, candidate.bandwidth) != candidate.bandwidth) {
      meter.fit(tracks_.input, tracks_.draft, all, bandwidth, scratch_->stream);
    }
    const Extent extent = candidate.extent;
    if (meter.is_rounding(extent)) continue;
    const Extent around = extent.widened(sizes.surroundings);
    const auto neighbours =
        std::ranges::count_if(past_candidates_, [&](std::int64_t start) { return around.contains(start); }) +
        std::ranges::count_if(candidates_,
                              [&](const Candidate& other) { return around.contains(other.extent.begin); });
    const Features features = meter.measure(extent, static_cast<int>(neighbours), loud_power_);
    double log_odds = classifier_.log_odds(
        features, static_cast<double>(extent.begin - scratch_->stream.begin) / sizes.format.sample_rate);
    if (scratch_->observer) scratch_->observer(extent, features, tracks_.draft[extent], log_odds);
    classified_.push_back({candidate, log_odds});
  }
  for (const Candidate& candidate : std::span(candidates_.begin(), last))
    past_candidates_.push_back(candidate.extent.begin);
  classified_until_ = std::max(classified_until_, all.end);
  candidates_.erase(candidates_.begin(), last);
}

void ChannelRepairer::repair() noexcept {
  const double bar = log_odds_bar(scratch_->sensitivity);
  double bandwidth = 0;
  for (const auto& [candidate, log_odds] : classified_) {
    if (log_odds <= std::min(bar, 0.0)) continue;
    if (std::exchange(bandwidth, candidate.bandwidth) != candidate.bandwidth) {
      scratch_->restorer.fit(
          tracks_.draft,
          {classified_.front().candidate.extent.begin, classified_.back().candidate.extent.end}, bandwidth);
    }
    const auto click =
        scratch_->restorer.estimate(tracks_.input, tracks_.likely, tracks_.draft, candidate.extent);
    const Extent extent = click.extent.within(scratch_->stream);
    const auto take_out_of = [&](Track track) {
      std::ranges::transform(track[extent], click.samples.subspan(extent.begin - click.extent.begin),
                             track[extent].begin(),
                             [](double sample, double added) { return to_sample(sample - added); });
    };
    if (log_odds > 0) take_out_of(tracks_.likely);
    if (log_odds > bar) {
      take_out_of(tracks_.output);
      scratch_->repairs.push_back({Repair::Kind::click, channel_, extent.begin, extent.size()});
    }
  }
  classified_.clear();
}

void ChannelRepairer::find_gaps(Extent range) noexcept {
  while (gaps_.size() < most_waiting_gaps) {
    const auto gap = scratch_->gap_finder.find(
        tracks_.input, {std::max(range.begin, gaps_end_), std::min(range.end, scratch_->stream.end)},
        scratch_->stream);
    if (!gap || gap->extent.end >= scratch_->stream.end) return;
    gaps_.push_back(*gap);
    gaps_end_ = gap->extent.end;
  }
}

void ChannelRepairer::fill_gaps(std::int64_t now) noexcept {
  const Sizes& sizes = scratch_->sizes;
  for (bool has_worked = false; !gaps_.empty(); has_worked = true) {
    const Extent gap = gaps_.front().extent;
    const auto milliseconds_left = static_cast<int>((gap.begin - now) / sizes.millisecond);
    const int parts = milliseconds_left / static_cast<int>(gaps_.size());
    if (has_worked && milliseconds_left > 0) return;
    if (!is_filling_) {
      if (parts > least_filling_milliseconds + filling_time_per_gap * gap.size() / sizes.millisecond) return;
      const Extent known = Extent{now - sizes.history, now + sizes.latency}.within(scratch_->stream);
      filler_.begin(tracks_.likely, gaps_.front(),
                    {known.begin, scratch_->gap_finder.next_silence(tracks_.input, {gap.end, known.end})});
    }
    is_filling_ = !filler_.work(std::max(parts, 1));
    if (is_filling_) return;
    if (!filler_.filling().empty()) put_filling(gap);
    gaps_.erase(gaps_.begin());
  }
}

void ChannelRepairer::declip(Extent block, int millisecond) noexcept {
  if (!scratch_->declipping) return declipper_.reset();
  if (millisecond == 0) declipper_.begin(tracks_.input, block, scratch_->stream);
  declipper_.work();
  if (millisecond + 1 < Sizes::block_milliseconds) return;

  const auto added = declipper_.finish();
  const auto input = tracks_.input[block];
  const auto output = tracks_.output[block];
  for (int i = 0, run = 0; i < block.size(); ++i) {
    // A loud click clips too, and its repair stands.
    const float raised = to_sample(static_cast<double>(input[i]) + added[i]);
    run = raised != input[i] && output[i] == input[i] && scratch_->stream.contains(block.begin + i) ? run + 1
                                                                                                    : 0;
    if (run == 0) continue;
    output[i] = raised;
    if (run == 1) scratch_->repairs.push_back({Repair::Kind::clipping, channel_, block.begin + i, 0});
    scratch_->repairs.back().frames = run;
  }
}

void ChannelRepairer::put_filling(Extent gap) noexcept {
  const Extent edges = gap.widened(scratch_->sizes.millisecond);
  std::erase_if(candidates_, [&](const Candidate& candidate) {
    if (!candidate.extent.overlaps(edges)) return false;
    std::ranges::copy(tracks_.input[candidate.extent], tracks_.draft[candidate.extent].begin());
    return true;
  });
  for (const Track track : {tracks_.draft, tracks_.likely, tracks_.output}) {
    std::ranges::transform(filler_.filling(), track[gap].begin(), to_sample);
  }
  scratch_->repairs.push_back({Repair::Kind::dropout, channel_, gap.begin, gap.size()});
  last_filled_ = gap;
}

}  // namespace tsm::declick
