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
    {-16.9F, {-0.09F, 0.30F, 1.17F, -0.19F, 0.34F, -0.04F, 1.29F, 0.89F, 6.17F, -0.18F, 1.99F}},
    {-6.8F, {-0.43F, -0.16F, 0.77F, -0.31F, 1.55F, 0.38F, 0.57F, 0.59F, 0.43F, -0.28F, -1.51F}},
}};

// A last term sees to it that a patch 20 dB or more above the noise is kept, whatever the other cues say.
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
