#include "audio/restoration.h"

#include <algorithm>

namespace tsm::conform {

Restoration::Restoration(Format format, const AudioSettings& settings,
                         const std::vector<ChannelRange>& tracks, BlockSink sink)
    : format_(format), sink_(std::move(sink)) {
  for (const ChannelRange range : tracks) tallies_.push_back({range});
  if (settings.declick) {
    declicking_.emplace(
        declicker_.emplace(format, *settings.declick), format,
        [this](Samples samples) { denoise(std::move(samples)); }, [this] { count_repairs(); });
  }
  if (settings.denoise) {
    denoising_.emplace(denoiser_.emplace(format, *settings.denoise), format, [this](Samples samples) {
      measure_noise(samples);
      sink_(std::move(samples));
    });
  }
}

void Restoration::write(Samples samples) {
  declicking_ ? declicking_->write(samples) : denoise(std::move(samples));
}

void Restoration::denoise(Samples samples) {
  if (!denoising_) return sink_(std::move(samples));
  noisy_.insert(noisy_.end(), samples.begin(), samples.end());
  denoising_->write(samples);
}

void Restoration::finish() {
  if (declicking_) declicking_->finish();
  if (denoising_) denoising_->finish();
}

void Restoration::count_repairs() {
  if (!declicker_) return;
  std::vector<Repair> repairs(declicker_->repairs().begin(), declicker_->repairs().end());
  std::ranges::sort(repairs, {}, &Repair::start_frame);
  for (const Repair& repair : repairs) {
    Tally& tally = *std::ranges::find_if(tallies_, [&](const Tally& each) {
      return repair.channel < each.channels.first + each.channels.count;
    });
    if (repair.start_frame > tally.repaired_until)
      ++(repair.kind == Repair::Kind::dropout ? tally.repairs.dropouts : tally.repairs.clicks);
    const std::int64_t start = std::max(repair.start_frame, tally.repaired_until);
    tally.repaired_until = std::max(repair.start_frame + repair.frames, tally.repaired_until);
    tally.repairs.seconds += static_cast<double>(tally.repaired_until - start) / format_.sample_rate;
  }
}

void Restoration::measure_noise(const Samples& cleaned) {
  for (Tally& tally : tallies_) {
    const ChannelRange range = tally.channels;
    BlockLevels sums{};
    for (std::size_t frame = range.first; frame < cleaned.size(); frame += range.total) {
      for (std::size_t at = frame; at < frame + range.count; ++at) {
        sums.before += noisy_[at] * noisy_[at];
        sums.after += cleaned[at] * cleaned[at];
        sums.removed += (noisy_[at] - cleaned[at]) * (noisy_[at] - cleaned[at]);
      }
    }
    const std::size_t samples = cleaned.size() / range.total * range.count;
    const auto count = static_cast<float>(samples);
    // Digital silence has no noise to measure.
    if (sums.before > 0)
      tally.levels.push_back({sums.before / count, sums.after / count, sums.removed / count});
  }
  noisy_.erase(noisy_.begin(), noisy_.begin() + std::ssize(cleaned));
}

void Restoration::describe(std::size_t track, AudioOutcome& outcome) const {
  if (declicker_) outcome.repairs = tallies_[track].repairs;
  if (!denoiser_) return;
  std::vector<BlockLevels> blocks = tallies_[track].levels;
  std::ranges::sort(blocks, {}, &BlockLevels::before);
  const auto decibels = [&](std::size_t count, float BlockLevels::*level) {
    double sum = 0;
    for (const BlockLevels& block : std::span(blocks).first(count)) sum += block.*level;
    return 10 * std::log10(sum / static_cast<double>(std::max<std::size_t>(count, 1)));
  };
  const std::size_t quiet = (blocks.size() + 9) / 10;
  outcome.noise = {decibels(blocks.size(), &BlockLevels::removed), decibels(quiet, &BlockLevels::before),
                   decibels(quiet, &BlockLevels::after)};
}

}  // namespace tsm::conform
