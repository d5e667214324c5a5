#include "stretch/auto/voice_splicer.h"

#include <cmath>

namespace tsm {
namespace {

// Distances are shares of the widest offset. A splice aims against the drift, so that the voice can read on
// for longer.
constexpr double splice_aim = 0.6;
constexpr double most_drift = 0.9;

// A splice harms in proportion to the voice's loudness (Stevens, 1957: power to the 0.6) and to what the two
// sides do not share. It is made when the squared distance from the aim, at this price, outweighs the harm.
// So a voice makes room between syllables, and on a clean period in the middle of one.
constexpr float drift_price = 0.03F;
constexpr float loudness_exponent = 1.2F;
// Even in a pause it may touch the music.
constexpr float least_harm = 0.02F;
// In correlation: what a splice must gain over reading on, and the least cost of an offset once it must be.
constexpr float least_gain = 0.03F;
constexpr float least_offset_cost = 0.08F;

}  // namespace

VoiceSplicer::VoiceSplicer(Format format, const GrainSizes& sizes)
    : finder_(format, sizes.voice_match, sizes.voice_offset), widest_offset_(sizes.voice_offset) {}

std::int64_t VoiceSplicer::place(const SampleQueue& input, ChannelSet channels,
                                 std::span<const float* const> tails, const Step& step) noexcept {
  const int against_drift = step.tempo < 1 ? -widest_offset_ : step.tempo > 1 ? widest_offset_ : 0;
  const std::int64_t aim = step.goal + std::lround(splice_aim * against_drift);
  const float cost = drift_price / (std::pow(step.loudness, loudness_exponent) + least_harm);
  const float offset = static_cast<float>(step.natural - aim) / static_cast<float>(widest_offset_);
  const float to_beat = 1 - cost * offset * offset + least_gain;
  const bool may_read_on =
      std::abs(static_cast<double>(step.natural - step.goal)) <= most_drift * widest_offset_ &&
      step.natural == step.bounds.nearest(step.natural);
  if (may_read_on && to_beat >= 1) return step.natural;

  const std::int64_t last = step.bounds.nearest(step.goal + widest_offset_);
  const std::int64_t first = step.bounds.nearest(last - 2 * widest_offset_);
  if (first == last) return first;
  const int lead = step.match_lead;
  const SpliceFinder::Match match = finder_.find(
      input, channels, tails,
      {first - lead, last - lead, aim - lead, may_read_on ? cost : std::max(cost, least_offset_cost)});
  return may_read_on && match.score < to_beat ? step.natural : match.place + lead;
}

}  // namespace tsm
