#include <algorithm>
#include <array>
#include <vector>

#include "core/kernels.h"
#include "denoise/cues.h"
#include "denoise/gain_rule.h"
#include "denoise/spectral_kernels.h"

namespace tsm::denoise {
namespace {

// The gain is Wiener's, x / (1 + x), where x estimates the ratio of sound to noise. It is a sum of terms, and
// each term is a product of powers of the cues.
struct Term {
  float log2_scale;
  std::array<float, Cues::count> exponents;
};

// The first term passes whatever stands out while someone speaks or plays, and the second what keeps coming
// back to the same bins. The values minimise the error of waveform and loudness, and the musical noise, on
// mixtures of speech and music with noise at 5 to 20 dB.
constexpr std::array<Term, 2> terms = {{
    //        own     beside  patch  held    habit  overt.  region voice  lately busy    height
    {-18.9F, {-0.06F, 0.33F, 1.14F, -0.08F, 0.20F, -0.03F, 1.20F, 0.85F, 7.01F, -0.05F, 2.24F}},
    {-6.6F, {-0.28F, -0.29F, 0.84F, -0.40F, 1.58F, 0.34F, 0.66F, 0.58F, 0.38F, -0.26F, -1.43F}},
}};

// A last term sees to it that a patch 25 dB or more above the noise is kept, whatever the other cues say.
constexpr float log2_sure_ratio = 6;

// The terms are fitted for a floor of -20 dB, and in noise alone give little less. For a deeper floor, the
// gains below the knee fall more steeply.
constexpr float fitted_floor = 0.1F;
constexpr float knee_gain = 0.3F;

class ContextGain final : public GainRule {
 public:
  explicit ContextGain(const Framing& framing) : cues_(framing), term_(framing.bins) {}

  [[nodiscard]] int lookahead() const noexcept override { return Cues::lookahead; }
  void reset() noexcept override { cues_.reset(); }

  void decide(std::span<const float> power, std::span<const float> noise, GainShape shape,
              std::span<float> gains) noexcept override {
    cues_.add(power, noise);
    const int bins = static_cast<int>(gains.size());
    std::ranges::fill(gains, 1.0F);
    std::ranges::transform(cues_[Cues::patch], term_.begin(),
                           [](float patch) { return 2 * (patch - log2_sure_ratio); });
    spectral::add_exp2(term_.data(), gains.data(), bins);
    for (const Term& term : terms) {
      std::ranges::fill(term_, term.log2_scale);
      for (int cue = 0; cue < Cues::count; ++cue) {
        kernels::add_scaled(cues_[cue].data(), term.exponents[cue], term_.data(), bins);
      }
      spectral::add_exp2(term_.data(), gains.data(), bins);
    }
    const float steepness = std::max(0.0F, 1 - shape.floor / fitted_floor);
    for (float& gain : gains) {
      gain = 1 - 1 / gain;
      gain = std::max(gain - steepness * std::max(0.0F, knee_gain - gain), shape.floor);
    }
  }

 private:
  Cues cues_;
  std::vector<float> term_;
};

}  // namespace

std::unique_ptr<GainRule> make_context_gain(const Framing& framing) {
  return std::make_unique<ContextGain>(framing);
}

}  // namespace tsm::denoise
