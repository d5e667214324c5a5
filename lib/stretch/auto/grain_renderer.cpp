#include "stretch/auto/grain_renderer.h"

#include <algorithm>

namespace tsm {
namespace {

// How firmly the short window follows the long one, where continuity has the weight 1: about this much where
// they share a bin equally, and 20 times as much where the long window has all of it.
constexpr float guide_weight = 1.5F;
constexpr float guide_pole = 1.05F;

// How many bins of the short window, out of `bins`, reach up to the last that has a share.
int bins_with_share(const LongShares& shares, int bins) {
  if (shares.high > 0) return bins;
  int count = std::min(bins, LongShares::low_bins);
  while (count > 0 && shares.low[count - 1] <= 0) --count;
  return count;
}

}  // namespace

GrainRenderer::GrainRenderer(Format format, GrainWorkspace& workspace)
    : workspace_(&workspace),
      ratio_(workspace.sizes.window_ratio),
      long_rotator_(workspace.long_transform.bins(), workspace.rotator_scratch),
      short_rotator_(workspace.short_transform.bins(), workspace.rotator_scratch),
      short_analysis_(format, workspace.short_transform, workspace.sizes.short_window.hop),
      guide_(workspace.short_transform.bins()),
      guide_deviation_(workspace.short_transform.bins()),
      guide_weight_(workspace.short_transform.bins()) {}

void GrainRenderer::start() noexcept {
  long_rotator_.start();
  clear_rotations(0);
}

void GrainRenderer::clear_rotations(std::int64_t offset) noexcept {
  if (rotated_) long_rotator_.rotations().clear();
  long_rotator_.rotations().offset = offset;
  short_analysis_.reset();
  rotated_ = long_joiner_runs_ = short_window_runs_ = false;
}

void GrainRenderer::render(const GrainDecision& decision, const SampleQueue& input, ChannelSet channels,
                           const GrainAnalyser& long_analysis, const VoiceMask& voice) noexcept {
  GrainJoiner& joiner = workspace_->joiner;
  const Grain& grain = decision.grain;
  if (decision.treatment != Treatment::rotate) {
    for (const int c : channels) {
      std::copy_n(input.at(c, grain.centre - grain.hop), grain.hop + joiner.tail_length(),
                  joiner.next_grain(c));
    }
    clear_rotations(grain.offset());
    joiner.join(channels, grain.hop, grain.fade);
    return;
  }

  if (decision.long_grain) {
    if (short_window_runs_) {
      pass_short_rotations_to_long(long_analysis.bins());
    } else if (decision.short_rotation) {
      pass_long_rotations_to_short(long_analysis);
    }
    render_long(*decision.long_grain, channels, long_analysis, voice);
    if (decision.short_rotation) guide_short_window(long_analysis);
  }
  // After a short grain, only a short fade or the search for a splice will read the tail.
  const int tail = decision.short_rotation
                       ? std::max(workspace_->sizes.short_window.hop, workspace_->splicer.reach())
                       : joiner.tail_length();
  for (const int c : channels) {
    std::copy_n(workspace_->long_joiner.take(c, grain.hop), grain.hop + tail, joiner.next_grain(c));
  }
  short_window_runs_ = decision.short_rotation.has_value();
  if (decision.short_rotation) {
    render_short(grain, *decision.short_rotation, input, channels);
  } else {
    short_analysis_.reset();
  }
  joiner.join(channels, grain.hop, grain.fade);
}

void GrainRenderer::render_long(const LongGrain& next, ChannelSet channels, const GrainAnalyser& analysis,
                                const VoiceMask& voice) noexcept {
  shares_before_ = long_joiner_runs_ ? shares_ : next.shares;
  shares_ = next.shares;
  long_grain_ = next.grain;
  long_rotator_.rotate(analysis, next.grain.offset(), next.rotation, &voice, {});

  guided_bins_ = bins_with_share(shares_, workspace_->short_transform.bins());
  const std::span<float> gains(workspace_->gains.data(), std::min(analysis.bins(), ratio_ * guided_bins_));
  if (shares_.high > 0) {
    std::ranges::fill(gains, shares_.high);
  } else {
    for (int k = 0, bin = 0; k < std::ssize(gains); ++bin) {
      const float step = (shares_[bin + 1] - shares_[bin]) / static_cast<float>(ratio_);
      for (int i = 0; i < ratio_ && k < std::ssize(gains); ++i)
        gains[k++] = shares_[bin] + step * static_cast<float>(i);
    }
  }
  GrainJoiner& joiner = workspace_->long_joiner;
  for (const int c : channels) {
    std::fill_n(joiner.next_grain(c), next.grain.hop + joiner.tail_length(), 0.0F);
    workspace_->long_transform.synthesise(c, long_rotator_.rotations().split(), gains, next.grain.hop,
                                          joiner.next_grain(c));
  }
  joiner.join(channels, next.grain.hop, long_joiner_runs_ ? next.grain.fade : Fade{});
  rotated_ = long_joiner_runs_ = true;
}

void GrainRenderer::render_short(const Grain& grain, const Rotation& rotation, const SampleQueue& input,
                                 ChannelSet channels) noexcept {
  GrainTransform& transform = workspace_->short_transform;
  short_analysis_.analyse(input, channels, grain.centre, transform.bins());
  guide_.move_to(grain.offset(), guide_deviation_.data(), guided_bins_, transform.size());
  short_rotator_.rotate(short_analysis_, grain.offset(), rotation, nullptr,
                        {guide_.split(), std::span(guide_weight_).first(guided_bins_)});

  // The short window plays what the long one leaves, as the long one's cross-fade goes on.
  const Fade fade = long_grain_.fade;
  const auto into_fade =
      static_cast<float>(grain.position - (long_grain_.position - long_grain_.hop) - fade.begin);
  const float part =
      std::clamp(into_fade / static_cast<float>(std::max(fade.end - fade.begin, 1)), 0.0F, 1.0F);
  const float rise = part * part * (3 - 2 * part);
  const auto left = [rise](float before, float now) { return 1 - before - rise * (now - before); };
  const std::span<float> gains(workspace_->gains.data(), transform.bins());
  const int low_bins = std::min(transform.bins(), LongShares::low_bins);
  for (int k = 0; k < low_bins; ++k) gains[k] = left(shares_before_.low[k], shares_.low[k]);
  std::ranges::fill(gains.subspan(low_bins), left(shares_before_.high, shares_.high));
  for (const int c : channels) {
    transform.synthesise(c, short_rotator_.rotations().split(), gains, grain.hop,
                         workspace_->joiner.next_grain(c));
  }
}

// By the share that the short window has played.
void GrainRenderer::pass_short_rotations_to_long(int bins) noexcept {
  Rotations& from = short_rotator_.rotations();
  Rotations& to = long_rotator_.rotations();
  from.move_to(to.offset, short_analysis_.deviations(), short_analysis_.bins(),
               workspace_->short_transform.size());
  const int short_bins = (bins - 1) / ratio_;
  const int shared_bins = std::min(short_bins, LongShares::low_bins - 1);
  for (int row = 0; row < 2; ++row) {
    const float* heard = from.parts[row].data();
    for (int i = 0; i < ratio_; ++i) {
      const float part = static_cast<float>(i) / static_cast<float>(ratio_);
      float* own = to.parts[row].data() + i;
      const auto blend = [&](int bin, float share) {
        const float between = heard[bin] + part * (heard[bin + 1] - heard[bin]);
        own[ratio_ * bin] = between + share * (own[ratio_ * bin] - between);
      };
      for (int bin = 0; bin < shared_bins; ++bin) blend(bin, shares_.low[bin]);
      for (int bin = shared_bins; bin < short_bins; ++bin) blend(bin, shares_.high);
    }
  }
}

void GrainRenderer::pass_long_rotations_to_short(const GrainAnalyser& analysis) noexcept {
  const Rotations& from = long_rotator_.rotations();
  Rotations& to = short_rotator_.rotations();
  for (int bin = 0; bin < to.parts.length(); ++bin) to.set(bin, from[loudest_long_bin(analysis, bin)]);
  to.offset = from.offset;
}

void GrainRenderer::guide_short_window(const GrainAnalyser& analysis) noexcept {
  const Rotations& rotations = long_rotator_.rotations();
  for (int bin = 0; bin < guided_bins_; ++bin) {
    const int k = loudest_long_bin(analysis, bin);
    guide_.set(bin, rotations[k]);
    guide_deviation_[bin] =
        (static_cast<float>(k - ratio_ * bin) + analysis.deviations()[k]) / static_cast<float>(ratio_);
    guide_weight_[bin] = guide_weight * shares_[bin] / (guide_pole - shares_[bin]);
  }
  guide_.offset = rotations.offset;
}

int GrainRenderer::loudest_long_bin(const GrainAnalyser& analysis, int short_bin) const noexcept {
  const float* magnitude = analysis.magnitudes().data();
  const int middle = ratio_ * short_bin;
  int loudest = middle;
  for (int k = std::max(middle - 1, 0); k <= std::min(middle + 1, analysis.transform().bins() - 1); ++k) {
    loudest = magnitude[k] > magnitude[loudest] ? k : loudest;
  }
  return loudest;
}

void GrainRenderer::absorb(GrainRenderer& other, const GrainAnalyser& own_analysis,
                           const GrainAnalyser& other_analysis) noexcept {
  const int bins = workspace_->long_transform.bins();
  for (GrainRenderer* each : {this, &other}) {
    if (each->short_window_runs_) each->pass_short_rotations_to_long(bins);
  }
  short_analysis_.reset();
  long_joiner_runs_ = short_window_runs_ = false;
  if (other_analysis.empty()) return;

  Rotations& own = long_rotator_.rotations();
  Rotations& others = other.long_rotator_.rotations();
  others.move_to(own.offset, other_analysis.deviations(), bins, workspace_->long_transform.size());
  for (int k = 0; k < bins; ++k) {
    if (own_analysis.empty() || own_analysis.magnitudes()[k] < other_analysis.magnitudes()[k])
      own.set(k, others[k]);
  }
  rotated_ = other.rotated_ = true;
}

}  // namespace tsm
