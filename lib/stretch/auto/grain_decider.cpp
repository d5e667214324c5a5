#include "stretch/auto/grain_decider.h"

#include <algorithm>
#include <cmath>

#include "analysis/hiss.h"
#include "stretch/auto/rotation_rules.h"

namespace tsm {
namespace {

// A speaker's own consonants are weaker attacks than this, and are better spliced like the rest of the voice.
constexpr float weakest_attack_in_speech = 20;
// With more than the voice, only the faintest are ignored, as the mask keeps the voice out of the others.
constexpr float weakest_attack_under_speech = 3;

// Slowing noise down repeats it, and noise that is repeated after a few milliseconds rings or buzzes. Steady
// noise can be repeated much later. A consonant has to stay near its time, so it relies on uneven distances.
constexpr double ringing_tempo = 0.9;
// Above this tempo, rotated grains lose a little of the level of noise, so it is copied too.
constexpr double skipping_tempo = 1.3;
constexpr double noise_behind_seconds = 0.09;
constexpr double noise_ahead_seconds = 0.01;
constexpr double hiss_offset_seconds = 0.012;

// Above this, the longest hop would take grains so far apart in the input that their windows hardly overlap.
constexpr double fastest_tempo_for_long_hop = 1.75;

// The last of the output is a plain copy of the last of the input.
constexpr double copied_end_seconds = 0.06;

// At tempo 1 the rotations decay to the input's phase, by at most 0.3 Hz, and then the input is copied.
constexpr float decay_per_second = 1.7F;
constexpr double seconds_to_decay = 6;

}  // namespace

GrainDecider::GrainDecider(Format format, GrainWorkspace& workspace)
    : workspace_(&workspace),
      format_(format),
      classifier_(format, workspace),
      planner_(format),
      frames_to_decay_(frames_in(seconds_to_decay, format)) {}

void GrainDecider::start(const Source& source, std::int64_t position) noexcept {
  classifier_.start(std::max(source.input.begin(), std::int64_t{0}));
  planner_.start(source, position);
  random_.seed();
  past_ = Past::copy;
  last_ = Grain();
  last_.position = last_.centre = position;
  last_long_ = last_;
  voice_offset_ = 0;
  frames_at_unit_tempo_ = 0;
}

void GrainDecider::absorb(const GrainDecider& other) noexcept {
  if (other.classifier_.speaking() && !classifier_.speaking()) voice_offset_ = other.voice_offset_;
  if (rotated() || !other.classifier_.analysis().empty()) past_ = Past::two_groups;
  classifier_.absorb(other.classifier_);
}

GrainDecision GrainDecider::decide(const Source& source, ChannelSet channels) noexcept {
  GrainDecision decision;
  if (within_long_grain()) {
    decision = decide_short_grain(source, channels);
  } else {
    classifier_.advance(source, channels);
    tempo_ = source.map.tempo_at(static_cast<double>(last_.position));
    const int hop = usual_hop();
    const GrainPlan plan = plan_grain(source, channels, hop, hop);
    frames_at_unit_tempo_ = tempo_ == 1 ? std::min(frames_at_unit_tempo_ + plan.hop, frames_to_decay_) : 0;
    decision = classifier_.voice_alone() ? decide_voice_alone(source, channels, plan)
                                         : decide_long_grain(source, channels, plan);
  }
  last_ = decision.grain;
  past_ = decision.treatment == Treatment::noise    ? Past::noise
          : decision.treatment != Treatment::rotate ? Past::copy
          : decision.short_rotation                 ? Past::both_windows
                                                    : Past::long_window;
  return decision;
}

int GrainDecider::usual_hop() const noexcept {
  const GrainSizes& sizes = workspace_->sizes;
  if (classifier_.voice_alone()) return sizes.splice_hop;
  if (classifier_.speaking()) return sizes.speech_hop;
  // A long grain that follows no other fades in with its first short grain, which might be too early to avoid
  // the last attack. Steady noise has none, and at tempo 1 the input is just copied.
  if (!follows_long_grain() && past_ != Past::noise && tempo_ != 1) return sizes.short_window.hop;
  return tempo_ > fastest_tempo_for_long_hop ? sizes.speech_hop : sizes.long_window.hop;
}

GrainPlan GrainDecider::plan_grain(const Source& source, ChannelSet channels, int hop,
                                   int longest_hop) noexcept {
  const float weakest_attack = classifier_.voice_alone() ? weakest_attack_in_speech
                               : classifier_.speaking()  ? weakest_attack_under_speech
                                                         : 0;
  planner_.look_ahead(source, channels, last_.position, weakest_attack);
  return planner_.plan(source, last_.position, hop, longest_hop);
}

GrainDecision GrainDecider::decide_voice_alone(const Source& source, ChannelSet channels,
                                               const GrainPlan& plan) noexcept {
  classifier_.skip();
  const GrainJoiner& joiner = workspace_->joiner;
  const Bounds bounds = bounds_for(source, plan, joiner.tail_length());
  if (tempo_ < ringing_tempo &&
      is_hiss(source.input, channels, bounds.nearest(plan.goal) - plan.hop, 2 * plan.hop, format_)) {
    const int offset = frames_in(hiss_offset_seconds, format_);
    return copied(Treatment::hiss, read_on_or_leap(plan, bounds, offset, offset), plan);
  }
  const std::int64_t voice_centre = last_.position + voice_offset_;
  const VoiceSplicer::Step step{.natural = voice_centre + plan.hop,
                                .goal = plan.goal,
                                .bounds = bounds,
                                .match_lead = plan.hop,
                                .tempo = tempo_,
                                .loudness = classifier_.voice().loudness_at(voice_centre + plan.hop / 2)};
  return copied(Treatment::splice, workspace_->splicer.place(source.input, channels, joiner.tails(), step),
                plan);
}

GrainDecision GrainDecider::decide_long_grain(const Source& source, ChannelSet channels,
                                              const GrainPlan& plan) noexcept {
  const GrainSizes& sizes = workspace_->sizes;
  const Bounds bounds = bounds_for(source, plan, sizes.long_window.ahead);
  const std::int64_t centre = bounds.nearest(plan.goal);
  const bool in_phase = !rotated() || frames_at_unit_tempo_ == frames_to_decay_;
  if (in_phase && centre == last_.centre + plan.hop) return copied(Treatment::copy, centre, plan);
  if (const auto place = copy_at_end(source, plan, centre)) return copied(Treatment::copy, *place, plan);

  classifier_.analyse(source.input, channels, centre, plan.hop);
  if (tempo_ >= ringing_tempo && tempo_ <= skipping_tempo) {
    classifier_.forget_noise();
  } else if (classifier_.finds_steady_noise(source, centre) && !plan.carries_attack) {
    const std::int64_t place = read_on_or_leap(plan, bounds, frames_in(noise_behind_seconds, format_),
                                               frames_in(noise_ahead_seconds, format_));
    return copied(Treatment::noise, place, plan);
  }

  const bool speaking = classifier_.speaking();
  // When speech begins, the short window needs one more hop to fade out.
  const bool long_alone = speaking && (was_speaking_ || !follows_long_grain());
  was_speaking_ = speaking;
  LongGrain next{.grain = follows_long_grain() ? grain_at(centre, plan, last_long_, plan.hop)
                                               : grain_at(centre, plan, last_, longest_fade()),
                 .rotation = {},
                 .shares = classifier_.long_shares()};
  next.rotation = rotation_for_long_window(plan, next.grain, sizes, tempo_,
                                           speaking ? 1 : classifier_.masking_by_voice());
  next.rotation.decay = decay_over(plan.hop);
  const std::int64_t voice_centre = speaking ? place_masked_voice(source, channels, plan, centre) : centre;
  if (speaking) next.rotation.voice_shift = static_cast<int>(voice_centre - centre);
  voice_offset_ = voice_centre - next.grain.position;
  last_long_ = next.grain;

  GrainDecision decision;
  if (long_alone) {
    decision.treatment = Treatment::rotate;
    decision.grain = next.grain;
    // From one long grain to the next, the fade is already in the long window's part.
    if (follows_long_grain()) decision.grain.fade = {};
  } else {
    decision = decide_short_grain(source, channels);
  }
  decision.long_grain = next;
  return decision;
}

// The rest of the long grain's hop is divided evenly.
GrainDecision GrainDecider::decide_short_grain(const Source& source, ChannelSet channels) noexcept {
  const GrainSizes& sizes = workspace_->sizes;
  const auto left = static_cast<int>(last_long_.position - last_.position);
  const int longest = std::min(left, sizes.short_window.hop);
  const int grains = (left + longest - 1) / longest;
  const GrainPlan plan = plan_grain(source, channels, (left + grains - 1) / grains, longest);
  const std::int64_t centre = bounds_for(source, plan, sizes.short_window.ahead).nearest(plan.goal);

  GrainDecision decision;
  decision.treatment = Treatment::rotate;
  decision.grain = grain_at(centre, plan, last_, longest_fade());
  decision.short_rotation = rotation_for_short_window(plan, decision.grain, sizes, tempo_);
  decision.short_rotation->decay = decay_over(plan.hop);
  return decision;
}

GrainDecision GrainDecider::copied(Treatment treatment, std::int64_t centre, const GrainPlan& plan) noexcept {
  GrainDecision decision;
  decision.treatment = treatment;
  decision.grain = grain_at(centre, plan, last_, longest_fade());
  if (!rotated() && centre == last_.centre + plan.hop) decision.grain.fade = {};
  voice_offset_ = decision.grain.offset();
  return decision;
}

Bounds GrainDecider::bounds_for(const Source& source, const GrainPlan& plan, int reach_ahead) const noexcept {
  const Bounds readable{source.input.begin() + classifier_.analysis().reach_behind(),
                        source.horizon - reach_ahead};
  return {readable.nearest(plan.earliest), readable.nearest(plan.latest)};
}

// Rotated phases would overshoot where the audio is cut off, and would not meet those of the next track.
std::optional<std::int64_t> GrainDecider::copy_at_end(const Source& source, const GrainPlan& plan,
                                                      std::int64_t centre) const noexcept {
  if (!plan.end_comes) return std::nullopt;
  const int copied_end =
      std::min(2 * workspace_->sizes.long_window.hop, frames_in(copied_end_seconds, format_));
  // A slow tempo can leave more output than there is input after the last attack, which must not come again.
  const auto clear_of_attack = [&](std::int64_t place) {
    return plan.carries_attack || place - plan.hop >= plan.free_from;
  };
  const std::int64_t in_time = plan.coming.centre_in_time;
  if (plan.coming.attack - in_time < copied_end && clear_of_attack(in_time)) {
    return bounds_for(source, plan, workspace_->joiner.tail_length()).nearest(in_time);
  }
  const bool near_end = centre + workspace_->sizes.long_window.ahead / 2 >= plan.coming.attack;
  return near_end && clear_of_attack(centre) ? std::optional(centre) : std::nullopt;
}

// Reads on while that stays within `behind` and `ahead` of the time map. Then it leaps to the other side, by
// a distance that is never the same.
std::int64_t GrainDecider::read_on_or_leap(const GrainPlan& plan, Bounds bounds, int behind,
                                           int ahead) noexcept {
  const Bounds near{bounds.nearest(plan.goal - behind), bounds.nearest(plan.goal + ahead)};
  const std::int64_t natural = last_.centre + plan.hop;
  if (natural == near.nearest(natural)) return natural;
  const auto scatter = static_cast<std::int64_t>(random_() % ((near.last - near.first) / 3 + 1));
  return natural > near.last ? near.first + scatter : near.last - scatter;
}

// Where the voice would be read if it were alone. The grain stays on the map, and only the voice's bins
// follow.
std::int64_t GrainDecider::place_masked_voice(const Source& source, ChannelSet channels,
                                              const GrainPlan& plan, std::int64_t centre) noexcept {
  const GrainSizes& sizes = workspace_->sizes;
  VoiceSplicer& splicer = workspace_->splicer;
  const int match_lead = (plan.hop + splicer.reach()) / 2;
  const Bounds readable{source.input.begin() + match_lead, source.horizon - splicer.reach() + match_lead};
  const std::int64_t natural = last_.position + plan.hop + voice_offset_;
  if (natural != readable.nearest(natural)) return centre;

  for (const int c : channels) workspace_->voice_tails[c] = source.input.at(c, natural - match_lead);
  const Bounds bounds{readable.nearest(centre - 2 * sizes.voice_offset),
                      readable.nearest(centre + sizes.voice_offset)};
  // The mask gives the voice's level, and the detector has finer timing.
  const float detected = classifier_.voice().loudness_at(natural - plan.hop / 2);
  const float loudness = std::cbrt(classifier_.mask().loudness() * detected * detected);
  return splicer.place(source.input, channels, workspace_->voice_tails,
                       {natural, centre, bounds, match_lead, tempo_, loudness});
}

// Its fade is as long as it can be while neither side plays an attack that is not its own.
Grain GrainDecider::grain_at(std::int64_t centre, const GrainPlan& plan, const Grain& before,
                             int longest_fade) const noexcept {
  const std::int64_t end = std::min<std::int64_t>(plan.fade_until, plan.free_until - before.centre);
  const std::int64_t begin = std::max<std::int64_t>(plan.fade_from, plan.free_from - (centre - plan.hop));
  const int latest = std::min(plan.hop, longest_fade);
  const int shortest = std::min(latest, planner_.shortest_fade());
  Fade fade;
  fade.end = static_cast<int>(std::clamp<std::int64_t>(end, shortest, latest));
  fade.begin = static_cast<int>(std::clamp<std::int64_t>(begin, 0, fade.end - shortest));
  return {before.position + plan.hop, centre, plan.hop, fade, plan.carries_attack};
}

int GrainDecider::longest_fade() const noexcept {
  const GrainSizes& sizes = workspace_->sizes;
  return past_ == Past::both_windows || past_ == Past::two_groups ? sizes.short_window.hop
                                                                  : sizes.long_window.hop;
}

float GrainDecider::decay_over(int hop) const noexcept {
  return frames_at_unit_tempo_ > 0
             ? decay_per_second * static_cast<float>(hop) / static_cast<float>(format_.sample_rate)
             : 0;
}

}  // namespace tsm
