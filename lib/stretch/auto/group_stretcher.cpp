#include "stretch/auto/group_stretcher.h"

#include <algorithm>

namespace tsm {
namespace {

// A speaker's own consonants are weaker attacks than this, and are better spliced like the rest of the voice.
constexpr float weakest_attack_in_speech = 20;
// Where there is more than the voice, only the faintest are let go, as the mask keeps the voice out of them.
constexpr float weakest_attack_under_speech = 3;

// Loose links let a partial of the music keep its phase beside a voice's harmonic. Without a voice, firmer
// ones keep the shape of decays, which a slow tempo lays bare.
constexpr float stiffness_under_speech = 2;
constexpr float music_stiffness = 12;
constexpr float slow_music_stiffness = 100;
constexpr double slow_tempo = 0.5;
// The mask can take a solo instrument for a voice, which is best left on the map.
constexpr float doubtful_voice_weight = 0.3F;
constexpr float held_share_of_instrument = 0.2F;
// As a share of the peak: a voice below this is not worth a search.
constexpr float faintest_voice = 0.02F;

constexpr float fresh_weight = 2;
constexpr float burst_weight = 80;
// A voice's own onset goes with the voice. Its hold ends here, so that a hit under a vowel stays on time.
constexpr float voice_attack_hertz = 8000;
// Below this tempo a passed attack stays in the window for so long that it would come round again as an echo.
// It is held more gently, so that its decay can spread.
constexpr double echoing_tempo = 0.6;
constexpr float passed_burst_weight = 10;
// Below the knee an attack must leave the held notes alone.
constexpr float attack_knee_hertz = 2000;
// As a share of the window: farther, and the attack would come round at the grain's other end.
constexpr float longest_attack_shift = 0.1F;

// At tempo 1 the rotations decay to the input's phase, by at most 0.3 Hz, and then the input is copied.
constexpr float decay_per_second = 1.7F;
constexpr double seconds_to_decay = 6;

}  // namespace

GrainWorkspace::GrainWorkspace(Format format, bool low_latency)
    : sizes(format, low_latency),
      splicer(format, sizes),
      joiner(format.channels, sizes.music_hop, std::max(sizes.music_hop, splicer.reach())),
      transform(format.channels, sizes, joiner.tail_length()),
      solver(transform.bins()),
      voice_tails(format.channels) {}

GroupStretcher::GroupStretcher(Format format, GrainWorkspace& workspace)
    : workspace_(&workspace),
      bins_per_hertz_(static_cast<float>(workspace.sizes.window) / format.sample_rate),
      voice_(format),
      accompaniment_(format),
      noise_(workspace.transform.bins()),
      planner_(format),
      rotator_(format, workspace.sizes, workspace.transform, workspace.solver),
      frames_to_decay_(frames_in(seconds_to_decay, format)) {}

void GroupStretcher::start(const Source& source, ChannelSet channels, std::int64_t position) noexcept {
  channels_ = channels;
  position_ = centre_ = voice_centre_ = position;
  frames_at_unit_tempo_ = 0;
  voice_.start(std::max(source.input.begin(), std::int64_t{0}));
  accompaniment_.reset();
  noise_.reset();
  planner_.start(source, position);
  rotator_.reset();
  random_.seed();
  for (const int c : channels) workspace_->joiner.start(c, source.input.at(c, position));
}

void GroupStretcher::absorb(GroupStretcher& other) noexcept {
  const std::int64_t lead = (other.centre_ - other.position_) - (centre_ - position_);
  rotator_.absorb(other.rotator_, static_cast<int>(lead));
  if (other.voice_.speaking() && !voice_.speaking()) {
    voice_centre_ = other.voice_centre_ - other.position_ + position_;
  }
  accompaniment_.reset();
  noise_.reset();
  channels_ = channels_ | other.channels_;
  other.channels_ = {};
}

void GroupStretcher::add_grain(const Source& source) noexcept {
  const GrainSizes& sizes = workspace_->sizes;
  voice_.advance(source.input, channels_, source.horizon);
  const bool voice_alone = voice_.speaking() && !accompaniment_.heard(voice_);
  const float weakest = voice_alone         ? weakest_attack_in_speech
                        : voice_.speaking() ? weakest_attack_under_speech
                                            : 0;
  const GrainPlan plan =
      planner_.plan(source, channels_, position_, voice_alone ? sizes.voice_hop : sizes.music_hop, weakest);
  tempo_ = source.map.tempo_at(static_cast<double>(position_));
  frames_at_unit_tempo_ = tempo_ == 1 ? std::min(frames_at_unit_tempo_ + plan.hop, frames_to_decay_) : 0;

  const bool was_rotated = rotator_.rotated();
  const std::int64_t centre = voice_alone ? splice_grain(source, plan) : rotate_grain(source, plan);
  const bool reads_on = !was_rotated && !rotator_.rotated() && centre == centre_ + plan.hop;
  workspace_->joiner.join(channels_, plan.hop, reads_on ? Fade{} : fade_to(centre, plan));
  position_ += plan.hop;
  centre_ = centre;
}

Bounds GroupStretcher::bounds_for(const Source& source, const GrainPlan& plan,
                                  int reach_ahead) const noexcept {
  const Bounds readable{source.input.begin() + rotator_.reach_behind(), source.horizon - reach_ahead};
  return {readable.nearest(plan.earliest), readable.nearest(plan.latest)};
}

std::int64_t GroupStretcher::splice_grain(const Source& source, const GrainPlan& plan) noexcept {
  const GrainJoiner& joiner = workspace_->joiner;
  const VoiceSplicer::Step step{.natural = voice_centre_ + plan.hop,
                                .goal = plan.goal,
                                .bounds = bounds_for(source, plan, joiner.tail_length()),
                                .match_lead = plan.hop,
                                .tempo = tempo_,
                                .loudness = voice_.loudness_at(voice_centre_ + plan.hop / 2)};
  noise_.reset();
  copy_grain(source, workspace_->splicer.place(source.input, channels_, joiner.tails(), step), plan.hop);
  rotator_.reset();
  return voice_centre_;
}

std::int64_t GroupStretcher::rotate_grain(const Source& source, const GrainPlan& plan) noexcept {
  const Bounds bounds = bounds_for(source, plan, rotator_.reach_ahead());
  const std::int64_t natural = centre_ + plan.hop;
  const std::int64_t centre = bounds.nearest(plan.goal);

  const bool in_phase = !rotator_.rotated() || frames_at_unit_tempo_ == frames_to_decay_;
  if (in_phase && centre == natural && !noise_.steady_noise()) {
    noise_.reset();
    return copy_grain(source, centre, plan.hop);
  }
  // Rotated phases would overshoot where the sound is cut off, and would not meet the next track's.
  if (plan.end_comes) {
    const int last_stretch = 2 * workspace_->sizes.music_hop;
    if (plan.coming.attack - plan.coming.centre_in_time < last_stretch) {
      const Bounds readable = bounds_for(source, plan, workspace_->joiner.tail_length());
      return copy_grain(source, readable.nearest(plan.coming.centre_in_time), plan.hop);
    }
    if (centre + rotator_.reach_ahead() / 2 >= plan.coming.attack)
      return copy_grain(source, centre, plan.hop);
  }
  const std::optional<kernels::AttackWeights> attack = attack_near(centre, plan);
  const bool mask_changes_fast =
      (voice_.speaking() && accompaniment_.shows_music()) || (attack && tempo_ < echoing_tempo);
  rotator_.analyse(source.input, channels_, centre, mask_changes_fast);
  accompaniment_.take(rotator_.voice(), voice_, plan.hop);
  noise_.take(rotator_.magnitudes(), rotator_.novelty());
  if (noise_.steady_noise() && !plan.carries_attack)
    return copy_grain(source, place_noise(plan, bounds), plan.hop);

  voice_centre_ = place_masked_voice(source, plan, centre);
  const float hop_seconds = static_cast<float>(seconds_to_decay) * plan.hop / frames_to_decay_;
  rotator_.rotate(static_cast<int>(natural - centre),
                  {.voice_shift = static_cast<int>(voice_centre_ - centre),
                   .voice_weight = voice_weight(),
                   .stiffness = stiffness(),
                   .attack = attack,
                   .decay = frames_at_unit_tempo_ > 0 ? decay_per_second * hop_seconds : 0});
  for (const int c : channels_) rotator_.synthesise(c, plan.hop, workspace_->joiner.next_grain(c));
  return centre;
}

std::int64_t GroupStretcher::copy_grain(const Source& source, std::int64_t centre, int hop) noexcept {
  GrainJoiner& joiner = workspace_->joiner;
  for (const int c : channels_) {
    std::copy_n(source.input.at(c, centre - hop), hop + joiner.tail_length(), joiner.next_grain(c));
  }
  rotator_.clear_rotations();
  voice_centre_ = centre;
  return centre;
}

// Reads on for as long as it can, then leaps far, and never twice by the same distance.
std::int64_t GroupStretcher::place_noise(const GrainPlan& plan, Bounds bounds) noexcept {
  const GrainSizes& sizes = workspace_->sizes;
  const Bounds near{bounds.nearest(plan.goal - sizes.noise_behind),
                    bounds.nearest(plan.goal + sizes.noise_ahead)};
  const std::int64_t natural = centre_ + plan.hop;
  if (natural == near.nearest(natural)) return natural;
  const auto scatter = static_cast<std::int64_t>(random_() % ((near.last - near.first) / 3 + 1));
  return natural > near.last ? near.first + scatter : near.last - scatter;
}

// Where the voice would be read if it were alone. The grain stays on the map, and only the voice's bins
// follow.
std::int64_t GroupStretcher::place_masked_voice(const Source& source, const GrainPlan& plan,
                                                std::int64_t centre) noexcept {
  const GrainSizes& sizes = workspace_->sizes;
  VoiceSplicer& splicer = workspace_->splicer;
  const int match_lead = (plan.hop + splicer.reach()) / 2;
  const Bounds readable{source.input.begin() + match_lead, source.horizon - splicer.reach() + match_lead};
  const std::int64_t natural = voice_centre_ + plan.hop;
  if (natural != readable.nearest(natural) || voice_weight() == 0) return centre;
  const bool near_its_time = std::abs(natural - centre) < sizes.voice_offset;
  if (near_its_time && !voice_.speaking() && rotator_.voice().loudness() < faintest_voice) return natural;

  for (const int c : channels_) workspace_->voice_tails[c] = source.input.at(c, natural - match_lead);
  const Bounds bounds{readable.nearest(centre - 2 * sizes.voice_offset),
                      readable.nearest(centre + sizes.voice_offset)};
  // The mask knows whose the sound is, and the detector when it is.
  const float loudness =
      std::cbrt(rotator_.voice().loudness() * std::pow(voice_.loudness_at(natural - plan.hop / 2), 2.0F));
  return splicer.place(source.input, channels_, workspace_->voice_tails,
                       {natural, centre, bounds, match_lead, tempo_, loudness});
}

float GroupStretcher::voice_weight() const noexcept {
  if (voice_.speaking()) return 1;
  return voice_.held_share() > held_share_of_instrument ? 0 : doubtful_voice_weight;
}

float GroupStretcher::stiffness() const noexcept {
  if (voice_.speaking()) return stiffness_under_speech;
  const auto slowness = static_cast<float>(std::clamp((1 - tempo_) / (1 - slow_tempo), 0.0, 1.0));
  return std::lerp(music_stiffness, slow_music_stiffness, slowness);
}

std::optional<kernels::AttackWeights> GroupStretcher::attack_near(std::int64_t centre,
                                                                  const GrainPlan& plan) const noexcept {
  const auto shift_for = [&](GrainPlan::Neighbour neighbour) {
    const float shift = static_cast<float>(neighbour.centre_in_time - centre) / workspace_->sizes.window;
    return std::clamp(shift, -longest_attack_shift, longest_attack_shift);
  };
  kernels::AttackWeights weights{.knee = attack_knee_hertz * bins_per_hertz_};
  if (voice_.speaking()) weights.voice_limit = voice_attack_hertz * bins_per_hertz_;
  const int reach = rotator_.reach_ahead();
  if (centre + reach > plan.coming.attack && !plan.end_comes) {
    weights.fresh = fresh_weight;
    weights.burst = burst_weight;
    weights.shift = shift_for(plan.coming);
    return weights;
  }
  if (centre - reach < plan.passed.attack && tempo_ < echoing_tempo) {
    weights.burst = passed_burst_weight;
    weights.shift = shift_for(plan.passed) / 2;
    return weights;
  }
  return std::nullopt;
}

// As long as it can be while neither side plays an attack that is not its own.
Fade GroupStretcher::fade_to(std::int64_t centre, const GrainPlan& plan) const noexcept {
  const std::int64_t end = std::min<std::int64_t>(plan.fade_until, plan.free_until - centre_);
  const std::int64_t begin = std::max<std::int64_t>(plan.fade_from, plan.free_from - (centre - plan.hop));
  const int shortest = std::min(plan.hop, planner_.shortest_fade());
  Fade fade;
  fade.end = static_cast<int>(std::clamp<std::int64_t>(end, shortest, plan.hop));
  fade.begin = static_cast<int>(std::clamp<std::int64_t>(begin, 0, fade.end - shortest));
  return fade;
}

}  // namespace tsm
