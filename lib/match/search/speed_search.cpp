#include "match/search/speed_search.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tsm::match {
namespace {

// Four seconds: a tempo that is 0.5 % off moves their ends by less than one lag.
constexpr int speed_probe_prints = 128;
constexpr int tuning_prints = 256;
// Chance stays below this standard score in a million places.
constexpr float sighting_score = 7;
// A logo or an advertisement may be shared at another speed than the film.
constexpr std::size_t enough_sightings = 3;
// How far the two may be out of step, beyond the difference of their lengths.
constexpr double out_of_step_seconds = 600;
// 25/24 and 1001/960 are too close to need a trial each, as are 1 and 1001/1000.
constexpr double pal_speed = 1.0422;
constexpr std::array ntsc_speeds{1.1994, 1.25};
// Broadcasters and tapes run at any speed within this share.
constexpr double widest_free_speed = 0.08;
// Steps that lose little of the score: 0.2 % of 2 kHz is a third of a bin.
constexpr double resampled_step = 0.004;
constexpr double stretched_step = 0.01;

struct Sighting {
  double dub = 0;
  double film = 0;
  float score = 0;
};

struct Trial {
  Speed speed;
  std::vector<Sighting> sightings = {};
  int probes = 0;

  [[nodiscard]] double merit() const {
    double sum = 0;
    for (const Sighting& sighting : sightings) sum += std::log(sighting.score / (sighting_score / 2));
    return sum;
  }
};

class SpeedFinder {
 public:
  explicit SpeedFinder(const SpeedSearch& search) : search_(search) {
    // Each next probe falls in the widest gap that the others leave.
    constexpr int most_tries = 400;
    const double probe_seconds = speed_probe_prints * print_seconds;
    const CellSource source = search.dub(1);
    const Span dub = search.region.dub;
    Cells cells;
    for (int i = 0; i < most_tries && std::ssize(times_) < 1 + 2 * dub.length() / probe_seconds; ++i) {
      const double share = std::fmod(0.5 + i * std::numbers::phi, 1);
      const double time = dub.begin + probe_seconds / 2 + share * (dub.length() - probe_seconds);
      if (source.read(time, cells)) times_.push_back(time);
    }
    if (!search.promise) return;
    std::vector<double> promises;
    std::ranges::transform(times_, std::back_inserter(promises), search.promise);
    const double usual = median_of(std::move(promises));
    std::stable_partition(times_.begin(), times_.end(),
                          [&](double time) { return search.promise(time) >= usual; });
  }

  std::optional<FoundSpeed> find() {
    constexpr int few_probes = 8;
    const int many_probes = 6 * search_.sweeps;
    for (const Speed speed : search_.likely) trials_.push_back({speed});
    add_both_pitches(1);
    for (const double tempo : {pal_speed, 1 / pal_speed}) add_both_pitches(tempo);
    const std::size_t usual = trials_.size();
    if (try_first(usual, few_probes)) return tuned();

    for (const double tempo : ntsc_speeds) {
      add_both_pitches(tempo);
      add_both_pitches(1 / tempo);
    }
    // A dub that has been converted before, one way or the other.
    if (search_.has_pitch) trials_.insert(trials_.end(), {{{1, pal_speed}}, {{1, 1 / pal_speed}}});
    if (try_first(trials_.size(), search_.sweeps) || try_first(usual, many_probes)) return tuned();

    for (const Speed speed : around(1, widest_free_speed)) trials_.push_back({speed});
    try_first(trials_.size(), search_.sweeps);
    return best().sightings.empty() ? std::nullopt : std::optional(tuned());
  }

 private:
  void add_both_pitches(double tempo) {
    trials_.push_back({{tempo, 1}});
    if (search_.has_pitch && tempo != 1) trials_.push_back({{tempo, 1 / tempo}});
  }

  [[nodiscard]] std::vector<Speed> around(double tempo, double share) const {
    std::vector<Speed> speeds;
    for (const bool resampled : {false, true}) {
      if (resampled && !search_.has_pitch) break;
      const double step = resampled ? resampled_step : stretched_step;
      const int steps = static_cast<int>(std::lround(share / step));
      for (int i = -steps; i <= steps; ++i) {
        const double own = tempo * std::exp(i * step);
        speeds.push_back({own, resampled ? 1 / own : 1});
      }
    }
    return speeds;
  }

  Trial& best() { return *std::ranges::max_element(trials_, {}, &Trial::merit); }

  bool try_first(std::size_t trials, int probes) {
    const auto& [dub, film] = search_.region;
    for (int probe = 0; probe < std::min<int>(probes, times_.size()); ++probe) {
      for (Trial& trial : std::span(trials_).first(trials)) {
        if (trial.probes > probe) continue;
        ++trial.probes;
        const double even = film.begin + (times_[probe] - dub.begin) / trial.speed.tempo;
        const double excess = film.length() - dub.length() / trial.speed.tempo;
        const Sighting sighting =
            look(trial.speed, times_[probe], speed_probe_prints,
                 std::max(even + std::min(excess, 0.0) - out_of_step_seconds, film.begin),
                 std::min(even + std::max(excess, 0.0) + out_of_step_seconds, film.end));
        if (sighting.score >= sighting_score) trial.sightings.push_back(sighting);
      }
      if (best().sightings.size() >= enough_sightings) return true;
    }
    return false;
  }

  // The best place from one time to another in the film for the prints around a time in the dub.
  [[nodiscard]] Sighting look(Speed speed, double dub, int prints, double from, double to) const {
    const double hop = print_seconds * speed.tempo;
    const Fingerprints probe(search_.dub(speed.pitch), dub - 0.5 * prints * hop, hop, prints, 1);
    const int first = static_cast<int>(std::floor(from / lag_seconds));
    std::vector<float> scores = search_.film.correlate({probe, 0, prints}, first - prints,
                                                       static_cast<int>((to - from) / lag_seconds) + 3);
    standardise(scores, prints);
    const auto peak = std::ranges::max_element(scores);
    return {dub, static_cast<double>(first + (peak - scores.begin())) * lag_seconds, *peak};
  }

  [[nodiscard]] double score_at(Speed speed, std::span<const Sighting> sightings, int prints) const {
    constexpr int reach_lags = 8;
    const double hop = print_seconds * speed.tempo;
    double sum = 0;
    for (const Sighting& sighting : sightings) {
      const Fingerprints probe(search_.dub(speed.pitch), sighting.dub - 0.5 * prints * hop, hop, prints, 1);
      const int place = static_cast<int>(std::lround(sighting.film / lag_seconds)) - prints;
      const auto scores = search_.film.correlate({probe, 0, prints}, place - reach_lags, 2 * reach_lags + 1);
      // The highest pair depends less on where the peak falls between two lags.
      float peak = 0;
      for (std::size_t i = 1; i < scores.size(); ++i) peak = std::max(peak, scores[i - 1] + scores[i]);
      sum += peak;
    }
    return sum;
  }

  // A speed that is some percent off may still have found the place, so the neighbours are tried there.
  FoundSpeed tuned() {
    Trial& trial = best();
    std::ranges::sort(trial.sightings, std::greater(), &Sighting::score);
    const auto sightings =
        std::span(trial.sightings).first(std::min(trial.sightings.size(), enough_sightings));
    Speed speed = trial.speed;
    int prints = speed_probe_prints;
    double score = score_at(speed, sightings, prints);
    const auto improves = [&](Speed other) {
      const double own = score_at(other, sightings, prints);
      if (own <= score) return false;
      score = own;
      speed = other;
      return true;
    };
    constexpr double neighbourhood = 0.048;
    for (const Speed other : around(speed.tempo, neighbourhood)) improves(other);

    prints = tuning_prints;
    score = score_at(speed, sightings, prints);
    constexpr int most_moves = 6;
    for (const double step : {0.004, 0.002, 0.001, 0.0005}) {
      for (double Speed::*part : {&Speed::tempo, &Speed::pitch}) {
        if (part == &Speed::pitch && !search_.has_pitch) continue;
        const auto moves_by = [&](double share) {
          Speed other = speed;
          other.*part *= std::exp(share);
          return improves(other);
        };
        const double direction = moves_by(step) ? step : -step;
        for (int move = 0; move < most_moves && moves_by(direction);) ++move;
      }
    }
    return {speed, sightings[0].dub, sightings[0].film};
  }

  const SpeedSearch& search_;
  std::vector<double> times_;
  std::vector<Trial> trials_;
};

}  // namespace

std::optional<FoundSpeed> find_speed(const SpeedSearch& search) { return SpeedFinder(search).find(); }

}  // namespace tsm::match
