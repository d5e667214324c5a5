#include "declick/channel_mender.h"

#include "core/prediction/precise_kernels.h"
#include "declick/gap_finder.h"

namespace tsm::declick {
namespace {

constexpr double long_order_seconds = 0.006;
constexpr int final_rounds = 2;
constexpr double final_variance = 1;

}  // namespace

Workshop::Workshop(const Sizes& sizes)
    : sizes(sizes),
      finder(sizes),
      judge(sizes),
      filler(sizes),
      model(sizes.surroundings, sizes.longest_click + 2 * sizes.surroundings),
      estimator(sizes.longest_click),
      sound(sizes.longest_click + 2 * sizes.surroundings),
      click(sizes.longest_click) {}

ChannelMender::ChannelMender(Workshop& workshop, int channel, Track heard, Track draft, Track mended)
    : workshop_(&workshop), channel_(channel), heard_(heard), draft_(draft), mended_(mended) {
  suspects_.reserve(8 * ClickFinder::most_per_block);
}

void ChannelMender::reset() noexcept { suspects_.clear(); }

std::span<const double> ChannelMender::restore(Extent click) noexcept {
  Workshop& w = *workshop_;
  w.sound.load(draft_, click.widened(w.sizes.surroundings));
  w.model.fit(w.sound[w.sound.extent()], std::max(short_order, w.sizes.frames(long_order_seconds)),
              model_floor);
  const auto added = w.click.cover(click);
  const auto sound = w.sound[click];
  const auto heard = heard_[click];
  for (int i = 0; i < click.size(); ++i) added[i] = heard[i] - sound[i], sound[i] = heard[i];
  w.estimator.refine(w.model, final_variance * w.model.variance(), sound.data(), added, final_rounds);
  precise::add_scaled(added.data(), -1, sound.data(), click.size());
  return sound;
}

void ChannelMender::mend(Extent block, Extent stream, double sensitivity,
                         std::vector<Repair>& repairs) noexcept {
  const Sizes& sizes = workshop_->sizes;
  const Extent ahead{block.begin + sizes.search_lead, block.end + sizes.search_lead};
  workshop_->finder.search(heard_, draft_, ahead,
                           {std::max(block.end, stream.begin + short_order), stream.end - short_order},
                           suspects_);

  for (Extent rest = block; rest.size() > 0;) {
    const auto gap = find_gap(sizes, heard_, rest);
    if (!gap) break;
    std::erase_if(suspects_, [&](Extent s) {
      if (!s.overlaps(gap->widened(sizes.millisecond))) return false;
      std::ranges::copy(heard_[s], draft_[s].begin());
      return true;
    });
    const auto filled =
        workshop_->filler.fill(draft_, *gap, {block.begin - sizes.history, block.end + sizes.lookahead});
    std::ranges::transform(filled, draft_[*gap].begin(), to_sample);
    std::ranges::copy(draft_[*gap], mended_[*gap].begin());
    repairs.push_back({Repair::Kind::dropout, channel_, gap->begin, gap->size()});
    rest.begin = gap->end;
  }

  while (!suspects_.empty() && suspects_.front().begin < block.end) {
    const Extent suspect = suspects_.front();
    suspects_.erase(suspects_.begin());
    const Evidence evidence = workshop_->judge.examine(heard_, draft_, suspect);
    const double score = click_score(evidence);
    const bool believed = score > 0;
    const bool wanted = score > (0.5 - sensitivity) * 20;
    // DUMP
    if (believed || wanted) {
      const auto restored = restore(suspect);
      if (believed) std::ranges::transform(restored, draft_[suspect].begin(), to_sample);
      if (wanted) {
        std::ranges::transform(restored, mended_[suspect].begin(), to_sample);
        repairs.push_back({Repair::Kind::click, channel_, suspect.begin, suspect.size()});
      }
    }
    if (!believed) std::ranges::copy(heard_[suspect], draft_[suspect].begin());
  }
}

}  // namespace tsm::declick
