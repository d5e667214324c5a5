#include "stretch/auto/grain_planner.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/format.h"

namespace tsm {
namespace {

// What is played at its own speed around an attack, and where its grain is centred.
constexpr double seconds_before_attack = 0.005;
constexpr double seconds_after_attack = 0.007;
constexpr double centre_lag_seconds = 0.005;
// A shorter fade would be heard as a click.
constexpr double shortest_fade_seconds = 0.003;

// Above this tempo, long grains would let the decay of an attack fall behind the time map.
constexpr double hurried_tempo = 1.2;
constexpr double decay_seconds = 0.03;
constexpr double decay_hop_seconds = 0.01;

// Of two attacks with no room for both, the later must be this much stronger to be taken.
constexpr float strength_to_displace = 1.5F;

constexpr std::int64_t far_away = std::numeric_limits<std::int64_t>::max() / 4;

std::int64_t output_of(const Source& source, std::int64_t input) {
  return std::llround(source.map.output_at(static_cast<double>(input)));
}

}  // namespace

GrainPlanner::GrainPlanner(Format format)
    : finder_(format),
      margin_before_(frames_in(seconds_before_attack, format)),
      margin_after_(frames_in(seconds_after_attack, format)),
      centre_lag_(frames_in(centre_lag_seconds, format)),
      shortest_fade_(frames_in(shortest_fade_seconds, format)),
      decay_(frames_in(decay_seconds, format)),
      decay_hop_(frames_in(decay_hop_seconds, format)) {}

void GrainPlanner::start(const Source& source, std::int64_t position) noexcept {
  finder_.start(std::max(source.input.begin(), std::int64_t{0}));
  passed_ = position == 0 ? Landing{} : Landing{-far_away, -far_away};
  coming_.reset();
  found_.reset();
}

bool GrainPlanner::fits(Landing landing, Landing last, std::int64_t position) const noexcept {
  const int lead = margin_before_ + shortest_fade_;
  return landing.output - lead >= std::max(position, last.output + margin_after_) &&
         landing.input - lead - shortest_fade_ >= last.input + margin_after_;
}

void GrainPlanner::look_ahead(const Source& source, ChannelSet channels, std::int64_t position,
                              float weakest_attack) noexcept {
  if (coming_ && position >= coming_->output + centre_lag_) {
    passed_ = *coming_;
    coming_.reset();
  }
  if (finder_.position() < source.input.begin()) finder_.start(source.input.begin());
  for (;; found_.reset()) {
    if (!found_) found_ = finder_.next(source.input, source.horizon, channels);
    if (!found_) break;
    // Where a sound is cut off, the treble leaps too.
    if (source.length && found_->position + margin_before_ >= *source.length) continue;
    const Landing landing{found_->position, output_of(source, found_->position), found_->strength};
    if (coming_ && fits(landing, *coming_, position)) break;
    const float needed = coming_ ? strength_to_displace * coming_->strength : weakest_attack;
    if (landing.strength >= needed && fits(landing, passed_, position)) coming_ = landing;
  }
  if (!coming_ && source.length) {
    const Landing end{*source.length, output_of(source, *source.length),
                      std::numeric_limits<float>::infinity()};
    if (fits(end, passed_, position)) coming_ = end;
  }
}

GrainPlan GrainPlanner::plan(const Source& source, std::int64_t position, int hop,
                             int longest_hop) const noexcept {
  const Landing coming = coming_.value_or(Landing{far_away, far_away});

  if (position - passed_.output < decay_ &&
      source.map.tempo_at(static_cast<double>(position)) > hurried_tempo) {
    hop = longest_hop = std::min(hop, decay_hop_);
  }
  // A hop cannot be longer than the input between the two attacks without playing one of them again.
  const std::int64_t free =
      std::max<std::int64_t>(coming.input - margin_before_ - passed_.input - margin_after_, shortest_fade_);
  hop = static_cast<int>(std::min<std::int64_t>(hop, free));
  longest_hop = static_cast<int>(std::min<std::int64_t>(longest_hop, free + margin_before_ + centre_lag_));
  // The last two hops before an attack share what is left, and leave room for a fade ahead of it.
  const std::int64_t left = coming.output + centre_lag_ - position;
  GrainPlan plan;
  const std::int64_t room =
      std::max<std::int64_t>(left - centre_lag_ - margin_before_ - shortest_fade_, shortest_fade_);
  plan.hop = static_cast<int>(left <= longest_hop ? left : std::min<std::int64_t>({hop, left / 2, room}));
  plan.carries_attack = plan.hop == left;
  plan.passed = {passed_.input, position + plan.hop + passed_.input - passed_.output};
  plan.coming = {coming.input, position + plan.hop + coming.input - coming.output};
  plan.end_comes = coming.input == source.length;
  plan.free_from = passed_.input + margin_after_;
  plan.free_until = coming.input - margin_before_;
  plan.fade_from =
      static_cast<int>(std::clamp<std::int64_t>(passed_.output + margin_after_ - position, 0, plan.hop));
  plan.fade_until =
      static_cast<int>(std::clamp<std::int64_t>(coming.output - margin_before_ - position, 0, plan.hop));

  if (plan.carries_attack) {
    plan.goal = plan.earliest = plan.latest = plan.coming.centre_in_time;
  } else {
    plan.earliest = plan.free_from + shortest_fade_;
    plan.latest = std::max(plan.earliest, plan.free_until - shortest_fade_);
    const double on_map = source.map.input_at(static_cast<double>(position + plan.hop));
    plan.goal = std::clamp<std::int64_t>(std::llround(on_map), plan.earliest, plan.latest);
  }
  return plan;
}

}  // namespace tsm
