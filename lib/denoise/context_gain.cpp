#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "core/aligned.h"
#include "core/kernels.h"
#include "denoise/gain_rule.h"
#include "denoise/spectral_kernels.h"

namespace tsm::denoise {
namespace {

// One bin's ratio of power to noise says little, as noise alone spreads it over 20 dB. These averages of it
// say more.
enum Cue {
  own,     // the bin itself
  beside,  // with the bin on either side
  patch,   // those, from a little before to a little after
  held,    // the bin over the last fifth of a second
  region,  // a kilohertz around it
  voice,   // the whole range of a voice
  cue_count
};

// The odds that a bin holds sound are a sum of products of powers of the cues.
struct Witness {
  float log2_odds;  // when every cue is 1
  std::array<float, cue_count> exponents;
};
// W
const std::array<Witness, 1> witnesses = {{{-7.2F, {-0.97F, 0.66F, 1.66F, 0.45F, 1.7F, 1.1F}}}};
// W

constexpr int lookahead_hops = 3;
constexpr int patch_lead_hops = 2;
constexpr double patch_seconds = 0.032;
constexpr double held_seconds = 0.21;
constexpr double region_hertz = 900;
constexpr double voice_hertz = 4000;

// Ratios are held within these, so that the averages forget a bang or a silence soon.
constexpr float least_ratio = 0.05F;
constexpr float greatest_ratio = 2000;
// In the wide averages a bin counts for at most this, so that they tell how many bins hold sound.
constexpr float greatest_vote = 4;

// out = values under the weights 1/4, 1/2, 1/4
void blur(std::span<const float> values, std::span<float> out) {
  const std::size_t last = values.size() - 1;
  for (std::size_t k = 1; k < last; ++k) out[k] = (values[k - 1] + values[k + 1]) / 4 + values[k] / 2;
  out[0] = (values[0] + values[1]) / 2;
  out[last] = (values[last] + values[last - 1]) / 2;
}

void approach(std::span<float> average, std::span<const float> values, float step) {
  for (std::size_t k = 0; k < average.size(); ++k) average[k] += step * (values[k] - average[k]);
}

class ContextGain final : public GainRule {
 public:
  explicit ContextGain(const Framing& framing)
      : bins_(framing.bins),
        region_reach_(framing.bin_at(region_hertz / 2)),
        voice_bins_(framing.bin_at(voice_hertz)),
        patch_step_(framing.step_for(patch_seconds)),
        held_step_(framing.step_for(held_seconds)),
        ratios_(lookahead_hops + 1, bins_),
        cues_(cue_count, bins_),
        recent_(bins_),
        lasting_(bins_),
        votes_(bins_ + 1),
        scratch_(bins_) {}

  [[nodiscard]] int lookahead() const noexcept override { return lookahead_hops; }

  void reset() noexcept override {
    for (int age = 0; age <= lookahead_hops; ++age) std::ranges::fill(ratios(age), 1.0F);
    std::ranges::fill(recent_, 1.0F);
    std::ranges::fill(lasting_, 1.0F);
  }

  void decide(std::span<const float> power, std::span<const float> noise, GainShape shape,
              std::span<float> gains) noexcept override {
    newest_ = (newest_ + 1) % ratios_.count();
    const auto newest = ratios(0);
    for (int k = 0; k < bins_; ++k) newest[k] = std::min(power[k] / noise[k] + least_ratio, greatest_ratio);
    gather_cues();
    // DUMP

    const auto odds = gains;
    std::ranges::fill(odds, 1.0F);
    for (const Witness& witness : witnesses) {
      std::ranges::fill(scratch_, witness.log2_odds);
      for (int cue = 0; cue < cue_count; ++cue) {
        kernels::add_scaled(cues_[cue].data(), witness.exponents[cue], scratch_.data(), bins_);
      }
      spectral::add_exp2(scratch_.data(), odds.data(), bins_);
    }
    for (int k = 0; k < bins_; ++k) gains[k] = 1 - (1 - shape.floor) / odds[k];
  }

 private:
  std::span<float> ratios(int age) noexcept {
    return ratios_[(newest_ + ratios_.count() - age) % ratios_.count()];
  }

  void set_cue(Cue cue, std::span<const float> values) noexcept {
    spectral::log2(values.data(), cues_[cue].data(), bins_);
  }

  void gather_cues() noexcept {
    const auto now = ratios(lookahead_hops);
    set_cue(own, now);
    blur(now, scratch_);
    set_cue(beside, scratch_);
    approach(recent_, ratios(lookahead_hops - patch_lead_hops), patch_step_);
    blur(recent_, scratch_);
    set_cue(patch, scratch_);
    approach(lasting_, ratios(0), held_step_);
    set_cue(held, lasting_);

    for (int k = 0; k < bins_; ++k) scratch_[k] = std::min(now[k], greatest_vote);
    std::partial_sum(scratch_.begin(), scratch_.end(), votes_.begin() + 1);
    const int width = 2 * region_reach_ + 1;
    const auto middle = std::span(scratch_).subspan(region_reach_, bins_ - width + 1);
    for (std::size_t k = 0; k < middle.size(); ++k)
      middle[k] = (votes_[k + width] - votes_[k]) * (1.0F / width);
    std::fill(scratch_.begin(), scratch_.begin() + region_reach_, middle.front());
    std::fill(scratch_.end() - region_reach_, scratch_.end(), middle.back());
    set_cue(region, scratch_);
    std::ranges::fill(cues_[voice], std::log2(votes_[voice_bins_] / voice_bins_));
  }

  int bins_;
  int region_reach_;
  int voice_bins_;
  float patch_step_;
  float held_step_;
  int newest_ = 0;
  Rows<float> ratios_;
  Rows<float> cues_;  // as logarithms
  std::vector<float> recent_;
  std::vector<float> lasting_;
  std::vector<float> votes_;  // summed from bin 0 up
  std::vector<float> scratch_;
};

}  // namespace

std::unique_ptr<GainRule> make_context_gain(const Framing& framing) {
  return std::make_unique<ContextGain>(framing);
}

}  // namespace tsm::denoise
