#include "match/align/phase_lock.h"

#include <algorithm>
#include <cmath>

#include "match/align/phase_meter.h"

namespace tsm::match {
namespace {

// Chance stays below this standard score at all the lags and slants that are tried.
constexpr float locked_score = 6;

struct Locks {
  std::vector<Point> points;
  /// For each point that locked, the tempo of its waveform over that of its alignment.
  std::vector<double> tempo_errors;
};

PhaseMeter::Peak measure_on(PhaseMeter& meter, const Alignment& alignment, Point& at) {
  // The film is read at whole samples, which is faster.
  at.film = std::round(alignment.film_at(at.dub) * CompactAudio::rate) / CompactAudio::rate;
  at.dub = alignment.dub_at(at.film);
  return meter.measure(at, alignment.tempo_at(at.dub));
}

bool a_sample_locks(PhaseMeter& meter, const AlignmentFit& fit, std::size_t points) {
  constexpr std::size_t sample_size = 16;
  const std::size_t stride = std::max<std::size_t>(points / sample_size, 1);
  std::size_t index = 0;
  std::vector<double> scores;
  for (const Alignment& alignment : fit.alignments) {
    for (Point point : alignment.points) {
      if (index++ % stride == 0) scores.push_back(measure_on(meter, alignment, point).score);
    }
  }
  return median_of(scores) >= locked_score;
}

// A piece whose waveform is not found keeps the points that it has.
Locks measure_along(PhaseMeter& meter, const AlignmentFit& fit) {
  Locks locks;
  for (const Alignment& alignment : fit.alignments) {
    const double first = alignment.points.front().dub;
    const double span = alignment.points.back().dub - first;
    const int steps = static_cast<int>(std::ceil(span / (PhaseMeter::window_seconds * alignment.tempo)));
    const std::size_t before = locks.points.size();
    for (int i = 0; i <= steps; ++i) {
      Point at{first + span * i / std::max(steps, 1)};
      const auto [offset, tempo, score] = measure_on(meter, alignment, at);
      if (score < locked_score) continue;
      locks.points.push_back({at.dub, at.film + offset, std::min(score / (2.0 * locked_score), 1.0)});
      locks.tempo_errors.push_back(std::abs(tempo / alignment.tempo_at(at.dub) - 1));
    }
    if (locks.points.size() == before) std::ranges::copy(alignment.points, std::back_inserter(locks.points));
  }
  return locks;
}

}  // namespace

std::optional<AlignmentFit> fit_by_waveform(const CompactAudio& dub, const CompactAudio& film,
                                            const AlignmentFit& rough) {
  std::size_t points = 0;
  for (const Alignment& alignment : rough.alignments) points += alignment.points.size();
  PhaseMeter meter(dub, film);
  if (!a_sample_locks(meter, rough, points)) return std::nullopt;

  // A stretcher that copies pieces of the waveform locks too, but at the tempo 1 and with a jump at each
  // splice.
  constexpr double most_scatter_seconds = 0.001;
  constexpr double most_tempo_error = 5e-4;
  Locks locks = measure_along(meter, rough);
  AlignmentFit fit = fit_alignments(locks.points, rough.tempo, waveform_precision);
  const auto drifts = [](const Alignment& alignment) { return alignment.knots.size() > 1; };
  if (std::ranges::any_of(fit.alignments, drifts) || median_of(locks.tempo_errors) > 0) {
    locks = measure_along(meter, fit);
    fit = fit_alignments(locks.points, fit.tempo, waveform_precision);
  }
  // Its splices may pass for joins, with the tempo 1 between them.
  const bool spliced = fit.alignments.size() > rough.alignments.size() + 1 && fit.exact_tempo == Ratio() &&
                       rough.exact_tempo && rough.exact_tempo != Ratio();
  if (spliced || fit.scatter > most_scatter_seconds || median_of(locks.tempo_errors) > most_tempo_error)
    return std::nullopt;
  return fit;
}

}  // namespace tsm::match
