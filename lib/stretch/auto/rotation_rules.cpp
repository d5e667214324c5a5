#include "stretch/auto/rotation_rules.h"

#include <algorithm>
#include <cmath>

namespace tsm {
namespace {

// Firm links between neighbouring bins keep the shape of decays, which shows most at a slow tempo. Loose ones
// let close partials keep their own frequencies, and a note its phase beside a voice's harmonic.
constexpr float long_stiffness = 40;
constexpr float slow_long_stiffness = 100;
constexpr float stiffness_under_speech = 2;
constexpr float short_stiffness = 2;
constexpr float slow_short_stiffness = 5;
constexpr double slow_tempo = 0.5;
// Treble holds fewer partials and more short events, so its bins are tied more firmly.
constexpr float long_stiffness_per_kilohertz = 1;
constexpr float short_stiffness_per_kilohertz = 0.2F;

constexpr float fresh_weight = 2;
constexpr float burst_weight = 80;
// Below this tempo a passed attack stays in the window for so long that it would be played again as an echo.
// It is held more gently, so that its decay can spread.
constexpr double echoing_tempo = 0.6;
constexpr float passed_burst_weight = 10;
// The short window holds few notes that an attack could disturb, so there it is held more firmly.
constexpr float short_attack_gain = 5;
// As a share of the window. With a longer shift, the attack would wrap round to the grain's other end.
constexpr float longest_shift_in_long_window = 0.1F;
constexpr float longest_shift_in_short_window = 0.2F;

// Up to this much lengthening, a short event is within 2 ms of its time without any help.
constexpr double least_event_spread = 0.2;
// With more, an event would wrap round too.
constexpr double most_event_spread = 1;
// An attack that has been found has a target of its own, which the spread must not work against.
constexpr float spread_near_attack = 0.6F;

float by_slowness(float usual, float slow, double tempo) {
  return std::lerp(usual, slow, static_cast<float>(std::clamp((1 - tempo) / (1 - slow_tempo), 0.0, 1.0)));
}

std::optional<AttackTarget> attack_within(GrainWindow window, float longest_shift, float gain,
                                          const GrainPlan& plan, const Grain& grain, double tempo) {
  const auto shift_for = [&](GrainPlan::Neighbour neighbour) {
    const auto most = static_cast<std::int64_t>(longest_shift * static_cast<float>(window.size));
    return static_cast<int>(std::clamp(neighbour.centre_in_time - grain.centre, -most, most));
  };
  if (grain.centre + window.ahead > plan.coming.attack && !plan.end_comes) {
    return AttackTarget{
        .fresh = gain * fresh_weight, .burst = gain * burst_weight, .shift = shift_for(plan.coming)};
  }
  if (grain.centre - window.ahead < plan.passed.attack && tempo < echoing_tempo) {
    return AttackTarget{.burst = gain * passed_burst_weight, .shift = shift_for(plan.passed) / 2};
  }
  return std::nullopt;
}

}  // namespace

Rotation rotation_for_long_window(const GrainPlan& plan, const Grain& grain, const GrainSizes& sizes,
                                  double tempo, float voice) noexcept {
  Rotation rotation;
  rotation.stiffness =
      std::lerp(by_slowness(long_stiffness, slow_long_stiffness, tempo), stiffness_under_speech, voice);
  rotation.stiffness_per_kilohertz = long_stiffness_per_kilohertz;
  rotation.attack = attack_within(sizes.long_window, longest_shift_in_long_window, 1, plan, grain, tempo);
  return rotation;
}

Rotation rotation_for_short_window(const GrainPlan& plan, const Grain& grain, const GrainSizes& sizes,
                                   double tempo) noexcept {
  Rotation rotation;
  rotation.stiffness = by_slowness(short_stiffness, slow_short_stiffness, tempo);
  rotation.stiffness_per_kilohertz = short_stiffness_per_kilohertz;
  rotation.attack =
      attack_within(sizes.short_window, longest_shift_in_short_window, short_attack_gain, plan, grain, tempo);
  const double spread = (1 / tempo - 1 - least_event_spread) / (1 - least_event_spread);
  rotation.event_spread = static_cast<float>(std::clamp(spread, 0.0, most_event_spread)) *
                          (rotation.attack ? spread_near_attack : 1);
  return rotation;
}

}  // namespace tsm
