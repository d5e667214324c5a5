#include "stretch/auto/auto_engine.h"

#include <algorithm>
#include <random>

#include "analysis/steady_noise_detector.h"
#include "analysis/voice_detector.h"
#include "stretch/auto/grain_planner.h"
#include "stretch/auto/grain_sizes.h"
#include "stretch/auto/joiner.h"
#include "stretch/auto/phase_turner.h"
#include "stretch/auto/splice_finder.h"

namespace tsm {
namespace {

enum class Sound { voice, accompanied_voice, music };

// A speaker's own consonants are weaker attacks than this, and are better spliced like the rest of the voice.
constexpr float weakest_attack_in_speech = 20;

// How a voice is kept near its time. Distances are shares of its widest offset.
struct Splicing {
  // It reads on without a search while it is this near to `rest`.
  double leeway;
  // Both lie against the drift, so that it can read on for longer.
  double rest;
  double aim;
  float offset_cost;
};
constexpr Splicing loud_splicing{.leeway = 0.65, .rest = 0, .aim = 0.3, .offset_cost = 0.08F};
// A splice does least harm between syllables, so that is where a voice makes room for the next.
constexpr Splicing quiet_splicing{.leeway = 0.3, .rest = 0.5, .aim = 0.5, .offset_cost = 0.3F};
constexpr float quiet_share_of_peak = 0.12F;

// Ties a bin to about two neighbours on each side: enough to hold a partial and its flanks together.
constexpr float bin_link = 7;
// A partial under a voice keeps its own phase once it has held for about ten grains.
constexpr kernels::Pulls voice_pulls{.link = bin_link, .fresh = 20, .settling = 0.07F};
// Below the knee an attack must leave the held notes alone.
constexpr kernels::Pulls attack_pulls{.link = bin_link, .fresh = 2, .burst = 80, .settling = 0};
// Below this tempo a passed attack stays in the window for so long that it would come round again as an echo.
constexpr double echoing_tempo = 0.45;
constexpr kernels::Pulls passed_attack_pulls{.link = bin_link, .burst = 80, .settling = 0};
constexpr float attack_knee_hertz = 2000;
// As a share of the window: farther, and the attack would come round at the grain's other end.
constexpr float longest_attack_delay = 0.1F;
// At tempo 1 the phases drift home by at most 0.3 Hz, and after this many grains the input is copied.
constexpr float homing_pull = 0.04F;
constexpr int homing_grains = 250;

class AutoEngine final : public Engine {
 public:
  AutoEngine(Format format, bool low_latency)
      : sizes_(format, low_latency),
        attack_knee_(attack_knee_hertz * sizes_.window / format.sample_rate),
        voice_(format),
        noise_(sizes_.window / 2 + 1),
        planner_(format),
        splices_(format, sizes_.voice_match, sizes_.voice_offset),
        tail_length_(std::max(sizes_.music_hop, splices_.reach())),
        turner_(format.channels, sizes_.window, tail_length_),
        grain_(format.channels, 2 * tail_length_),
        last_grain_(format.channels, 2 * tail_length_),
        tails_(format.channels),
        heads_(format.channels) {}

  [[nodiscard]] Reach reach() const noexcept override { return sizes_.reach; }

  void start(const Source& source, std::int64_t position) noexcept override {
    centre_ = position;
    grains_at_unit_tempo_ = 0;
    voice_.start(std::max(source.input.begin(), std::int64_t{0}));
    noise_.reset();
    planner_.start(source, position);
    turner_.reset();
    random_.seed();
  }

  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept override {
    // Far above tempo 32, a grain that carried an attack may have left the queue already.
    centre_ = std::max(centre_, source.input.begin());
    const Sound sound = classify(source);
    const GrainPlan plan = sound == Sound::music
                               ? planner_.plan(source, position, sizes_.music_hop, 0)
                               : planner_.plan(source, position, sizes_.voice_hop, weakest_attack_in_speech);
    tempo_ = source.map.tempo_at(static_cast<double>(position));
    grains_at_unit_tempo_ = tempo_ == 1 ? std::min(grains_at_unit_tempo_ + 1, homing_grains) : 0;
    for (int c = 0; c < output.count(); ++c) {
      tails_[c] = turner_.turned() ? &last_grain_[c][tail_length_] : source.input.at(c, centre_);
    }

    const std::int64_t centre = make_grain(source, plan, sound);
    join_grains(tails_, heads_, plan.hop, fade_to(centre, plan), output);
    std::swap(grain_, last_grain_);
    centre_ = centre;
    return plan.hop;
  }

 private:
  // The places that a grain's centre may take.
  struct Bounds {
    std::int64_t first;
    std::int64_t last;

    [[nodiscard]] std::int64_t nearest(std::int64_t place) const { return std::clamp(place, first, last); }
  };

  Sound classify(const Source& source) {
    voice_.advance(source.input, source.horizon);
    if (!voice_.speaking()) return Sound::music;
    if (!voice_.accompanied()) return Sound::voice;
    return voice_.sounds_near(centre_) ? Sound::accompanied_voice : Sound::music;
  }

  [[nodiscard]] Bounds bounds_for(const Source& source, const GrainPlan& plan, Sound sound) const {
    const Bounds readable{source.input.begin() + turner_.reach_behind(),
                          source.horizon - (sound == Sound::voice ? tail_length_ : turner_.reach_ahead())};
    return {readable.nearest(plan.earliest), readable.nearest(plan.latest)};
  }

  // Sets heads_, and returns the grain's centre in the input.
  std::int64_t make_grain(const Source& source, const GrainPlan& plan, Sound sound) {
    const Bounds bounds = bounds_for(source, plan, sound);
    const std::int64_t natural = centre_ + plan.hop;
    const std::int64_t centre =
        sound == Sound::music ? bounds.nearest(plan.goal) : place_voice(source, plan, bounds);

    const bool home = !turner_.turned() || grains_at_unit_tempo_ == homing_grains;
    if (sound == Sound::voice || (home && centre == natural && !noise_.steady_noise())) {
      if (sound == Sound::voice) turner_.reset();
      noise_.reset();
      return copy_grain(source, centre, plan.hop);
    }
    // Turned phases would overshoot where the sound is cut off, and would not meet the next track's.
    if (plan.end_comes && centre + turner_.reach_ahead() / 2 >= plan.coming.attack)
      return copy_grain(source, centre, plan.hop);
    turner_.analyse(source.input, centre);
    noise_.take(turner_.magnitudes(), turner_.novelty());
    if (noise_.steady_noise() && !plan.carries_attack)
      return copy_grain(source, place_noise(plan, bounds), plan.hop);

    turner_.turn(static_cast<int>(natural - centre), pulls_for(centre, plan, sound));
    for (int c = 0; c < grain_.count(); ++c) {
      float* head = &grain_[c][tail_length_ - plan.hop];
      turner_.synthesise(c, plan.hop, head);
      heads_[c] = head;
    }
    return centre;
  }

  std::int64_t copy_grain(const Source& source, std::int64_t centre, int hop) {
    turner_.unturn();
    for (int c = 0; c < grain_.count(); ++c) heads_[c] = source.input.at(c, centre - hop);
    return centre;
  }

  std::int64_t place_voice(const Source& source, const GrainPlan& plan, Bounds bounds) {
    const std::int64_t natural = centre_ + plan.hop;
    const bool quiet = voice_.loudness_at(centre_ + plan.hop / 2) < quiet_share_of_peak;
    const Splicing& splicing = quiet ? quiet_splicing : loud_splicing;
    const int against_drift = tempo_ < 1 ? -sizes_.voice_offset : tempo_ > 1 ? sizes_.voice_offset : 0;
    const double offset = static_cast<double>(natural - plan.goal) - splicing.rest * against_drift;
    if (std::abs(offset) <= splicing.leeway * sizes_.voice_offset && natural == bounds.nearest(natural))
      return natural;

    const std::int64_t last = bounds.nearest(plan.goal + sizes_.voice_offset);
    const std::int64_t first = bounds.nearest(last - 2 * sizes_.voice_offset);
    if (first == last) return first;
    const std::int64_t aim = plan.goal + std::lround(splicing.aim * against_drift);
    return plan.hop +
           splices_.find(source.input, tails_,
                         {first - plan.hop, last - plan.hop, aim - plan.hop, splicing.offset_cost});
  }

  // Reads on for as long as it can, then leaps far, and never twice by the same distance.
  std::int64_t place_noise(const GrainPlan& plan, Bounds bounds) {
    const Bounds near{bounds.nearest(plan.goal - sizes_.noise_behind),
                      bounds.nearest(plan.goal + sizes_.noise_ahead)};
    const std::int64_t natural = centre_ + plan.hop;
    if (natural == near.nearest(natural)) return natural;
    const auto scatter = static_cast<std::int64_t>(random_() % ((near.last - near.first) / 3 + 1));
    return natural > near.last ? near.first + scatter : near.last - scatter;
  }

  [[nodiscard]] kernels::Pulls pulls_for(std::int64_t centre, const GrainPlan& plan, Sound sound) const {
    const auto keeping = [&](kernels::Pulls pulls, GrainPlan::Neighbour neighbour) {
      const float delay = static_cast<float>(centre - neighbour.centre_in_time) / sizes_.window;
      pulls.delay = std::clamp(delay, -longest_attack_delay, longest_attack_delay);
      pulls.knee = attack_knee_;
      return pulls;
    };
    kernels::Pulls pulls{.link = bin_link};
    if (sound != Sound::music) {
      pulls = voice_pulls;
    } else if (centre + turner_.reach_ahead() > plan.coming.attack && !plan.end_comes) {
      pulls = keeping(attack_pulls, plan.coming);
    } else if (centre - turner_.reach_ahead() < plan.passed.attack && tempo_ < echoing_tempo) {
      pulls = keeping(passed_attack_pulls, plan.passed);
    }
    if (grains_at_unit_tempo_ > 0) pulls.home = homing_pull;
    return pulls;
  }

  // As long as it can be while neither side plays an attack that is not its own.
  [[nodiscard]] Fade fade_to(std::int64_t centre, const GrainPlan& plan) const {
    const std::int64_t end = std::min<std::int64_t>(plan.fade_until, plan.free_until - centre_);
    const std::int64_t begin = std::max<std::int64_t>(plan.fade_from, plan.free_from - (centre - plan.hop));
    const int shortest = std::min(plan.hop, planner_.shortest_fade());
    Fade fade;
    fade.end = static_cast<int>(std::clamp<std::int64_t>(end, shortest, plan.hop));
    fade.begin = static_cast<int>(std::clamp<std::int64_t>(begin, 0, fade.end - shortest));
    return fade;
  }

  GrainSizes sizes_;
  float attack_knee_;  // in bins
  VoiceDetector voice_;
  SteadyNoiseDetector noise_;
  GrainPlanner planner_;
  SpliceFinder splices_;
  int tail_length_;
  PhaseTurner turner_;
  // Turned grains, centred on tail_length_.
  Rows<float> grain_;
  Rows<float> last_grain_;
  // For each channel: how the last grain goes on, and how the new one leads up to its centre.
  std::vector<const float*> tails_;
  std::vector<const float*> heads_;
  std::int64_t centre_ = 0;  // of the last grain, in the input
  double tempo_ = 1;
  int grains_at_unit_tempo_ = 0;
  std::minstd_rand random_;
};

}  // namespace

std::unique_ptr<Engine> make_auto_engine(Format format, const StretchSettings& settings) {
  return std::make_unique<AutoEngine>(format, settings.low_latency);
}

}  // namespace tsm
