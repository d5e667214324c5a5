#include "declick/repair_stream.h"

#include <algorithm>
#include <utility>

namespace tsm::declick {
namespace {

// Gaps are looked for twice a block, up to this many milliseconds ahead: before their edges are judged as
// clicks, and late enough that the longest has arrived with its surroundings.
constexpr int gap_search_milliseconds = Sizes::block_milliseconds / 2;
constexpr int gap_lead_milliseconds = 24;

enum class ClickStage { search, search_again, classify, repair, count };
// Where the first search is, in blocks after the one that the output has reached.
constexpr int search_lead_blocks = 3;

}  // namespace

RepairStream::RepairStream(const Sizes& sizes)
    : BlockStream(sizes.format.channels),
      scratch_(sizes),
      received_(channels(), sizes.history + sizes.latency + EdgeExtender::reach(sizes) + write_ahead),
      input_(received_),
      draft_(received_),
      likely_(received_),
      output_(received_) {
  repairers_.reserve(channels());
  for (int c = 0; c < channels(); ++c) {
    repairers_.emplace_back(scratch_, c,
                            Tracks{{received_, c}, {input_, c}, {draft_, c}, {likely_, c}, {output_, c}});
  }
  const int blocks_per_read = received_.room() / sizes.block;
  scratch_.repairs.reserve(blocks_per_read * channels() * ChannelRepairer::most_repairs_per_block(sizes));
  reset_at(0);
}

void RepairStream::reset_at(std::int64_t start) noexcept {
  restart_at(start);
  now_ = first_ = start - search_lead_blocks * scratch_.sizes.block;
  for (SampleQueue* queue : {&received_, &input_, &draft_, &likely_, &output_}) {
    queue->reset(now_ - scratch_.sizes.history);
    queue->append_silence(static_cast<int>(start - queue->begin()));
  }
  scratch_.stream = {start, unlimited};
  scratch_.repairs.clear();
  for (ChannelRepairer& repairer : repairers_) repairer.reset();
}

void RepairStream::take_input(std::span<const float> samples) noexcept {
  received_.append(samples, any_finite_sample);
  copy_newest();
}

void RepairStream::copy_newest() noexcept {
  const std::int64_t from = draft_.end();
  const int frames = static_cast<int>(received_.end() - from);
  for (SampleQueue* copy : {&input_, &draft_, &likely_, &output_}) {
    copy->extend(frames);
    for (int c = 0; c < channels(); ++c) std::copy_n(received_.at(c, from), frames, copy->at(c, from));
  }
}

bool RepairStream::await_horizon() noexcept {
  const std::int64_t horizon = now_ + scratch_.sizes.latency;
  for (SampleQueue* queue : {&received_, &input_, &draft_, &likely_, &output_})
    queue->discard_before(now_ - scratch_.sizes.history);
  if (horizon <= written()) return true;
  if (!await_input(received_, std::max(horizon, written() + EdgeExtender::reach(scratch_.sizes))))
    return false;
  copy_newest();
  if (std::exchange(scratch_.stream.end, written()) == unlimited) {
    for (ChannelRepairer& repairer : repairers_) repairer.extend_end();
  }
  return true;
}

bool RepairStream::make_block() noexcept {
  const bool has_horizon = await_horizon();
  // This need not wait for the horizon, or the start of the stream would all be repaired in one call.
  const std::int64_t arrived = std::min(now_ + scratch_.sizes.latency, received_.end());
  for (ChannelRepairer& repairer : repairers_) repairer.repair_samples(arrived);
  if (!has_horizon) return false;
  const int millisecond = scratch_.sizes.millisecond;
  const auto phase = static_cast<int>((now_ - first_) / millisecond % Sizes::block_milliseconds);
  const std::int64_t gaps_ahead = now_ + gap_lead_milliseconds * millisecond;
  for (ChannelRepairer& repairer : repairers_) {
    if (phase % gap_search_milliseconds == 0) {
      repairer.find_gaps({gaps_ahead - gap_search_milliseconds * millisecond, gaps_ahead});
    }
    repairer.fill_gaps(now_);
  }
  work_on_clicks(phase);
  for (ChannelRepairer& repairer : repairers_) repairer.declip(block_ahead(1, phase), phase);
  now_ += millisecond;
  return true;
}

Extent RepairStream::block_ahead(int blocks, int phase) const noexcept {
  const std::int64_t begin = now_ - phase * scratch_.sizes.millisecond + blocks * scratch_.sizes.block;
  return {begin, begin + scratch_.sizes.block};
}

void RepairStream::work_on_clicks(int phase) noexcept {
  constexpr int stages = static_cast<int>(ClickStage::count);
  const auto first_task = [&](int at) { return at * stages * channels() / Sizes::block_milliseconds; };
  for (int task = first_task(phase); task < first_task(phase + 1); ++task) {
    ChannelRepairer& repairer = repairers_[task / stages];
    switch (static_cast<ClickStage>(task % stages)) {
      case ClickStage::search:
        if (block_ahead(0, phase).begin == first_) repairer.extend_start();
        repairer.search(block_ahead(search_lead_blocks, phase));
        break;
      case ClickStage::search_again:
        repairer.search_again(block_ahead(search_lead_blocks - 1, phase));
        break;
      case ClickStage::classify:
        repairer.classify(block_ahead(1, phase).end);
        break;
      default:
        repairer.repair();
    }
  }
}

void RepairStream::give_output(std::span<float> samples, std::int64_t position) noexcept {
  const int frames = static_cast<int>(samples.size() / channels());
  output_.copy_to(samples, position);
  for (int c = 0; output_removed_ && c < channels(); ++c) {
    const float* input = received_.at(c, position);
    for (int i = 0; i < frames; ++i) {
      float& sample = samples[i * channels() + c];
      sample = to_sample(static_cast<double>(input[i]) - sample);
    }
  }
}

}  // namespace tsm::declick
