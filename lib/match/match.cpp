#include "tsm/match.h"

#include <algorithm>
#include <cmath>

#include "core/denormals.h"
#include "match/assess/assessment.h"
#include "match/recording.h"

namespace tsm {
namespace match {
namespace {

// Less than these is not worth a check: around a join, within a piece, and at either end of the film.
constexpr double doubtful_join_seconds = 1;
constexpr double doubtful_stretch_seconds = 20;
constexpr double doubtful_end_seconds = 10;
// The map cuts this much beyond the dub's audio, for its other tracks.
constexpr std::chrono::hours cut_beyond_end{1};
// The last insert must lie within the dub however its length is rounded.
constexpr double end_margin_seconds = 0.001;

// Whole microseconds are what a saved map holds.
Match::Time time_of(double seconds) {
  return std::chrono::round<std::chrono::microseconds>(std::chrono::duration<double>(seconds));
}

double seconds_of(Match::Time time) { return std::chrono::duration<double>(time).count(); }

class MapWriter {
 public:
  explicit MapWriter(const Comparison& comparison) : comparison_(comparison) {}

  Match::Piece add(const Piece& piece) {
    const Alignment& alignment = piece.alignment;
    // A join that only cuts or only inserts must not get a trace of the other from rounding.
    const auto onward = [](Match::Time time, Match::Time last) {
      return time - last < std::chrono::microseconds(20) ? last : time;
    };
    const TimeMap::KeyPoint start{onward(time_of(alignment.dub_at(piece.begin)), last().input),
                                  onward(time_of(piece.begin), last().output)};
    move_to({start.input, last().output});
    move_to(start);

    const double dub_end =
        std::min(alignment.dub_at(piece.end), comparison_.dub.seconds() - end_margin_seconds);
    double least_offset = 0;
    double most_offset = 0;
    const auto run_to = [&](double dub) {
      const Match::Time input = time_of(dub);
      const double even = seconds_of(input - start.input) / alignment.tempo;
      const double length = alignment.knots.size() == 1 ? even : alignment.film_at(dub) - piece.begin;
      least_offset = std::min(least_offset, length - even);
      most_offset = std::max(most_offset, length - even);
      if (input - last().input > std::chrono::milliseconds(1))
        move_to({input, start.output + time_of(length)});
    };
    for (const Point& knot : alignment.knots) {
      if (alignment.knots.size() > 1 && knot.dub < dub_end) run_to(knot.dub);
    }
    run_to(dub_end);
    return {{start.input, last().input},
            {start.output, last().output},
            confidence_in(comparison_, piece),
            time_of(most_offset - least_offset),
            std::ranges::all_of(alignment.points, &Point::by_video)};
  }

  TimeMap finish() && {
    move_to({last().input, std::max(last().output, time_of(comparison_.film.seconds()))});
    move_to({std::chrono::ceil<std::chrono::hours>(time_of(comparison_.dub.seconds())) + cut_beyond_end,
             last().output});
    return TimeMap(std::move(points_));
  }

 private:
  [[nodiscard]] TimeMap::KeyPoint last() const { return points_.back(); }
  void move_to(TimeMap::KeyPoint point) {
    if (point.input != last().input || point.output != last().output) points_.push_back(point);
  }

  const Comparison& comparison_;
  std::vector<TimeMap::KeyPoint> points_{{}};
};

std::vector<Match::Doubt> doubts_about(const Comparison& comparison, std::span<const Piece> pieces) {
  std::vector<Match::Doubt> doubts;
  const auto add = [&](const Piece& first, double begin, const Piece& last, double end) {
    doubts.push_back({{time_of(first.alignment.dub_at(begin)), time_of(last.alignment.dub_at(end))},
                      {time_of(begin), time_of(end)},
                      &first != &last});
  };
  const auto sounding = [&](const Piece& piece, double begin, double end) {
    return comparison.dub_levels.sounding_seconds(piece.alignment.dub_at(begin), piece.alignment.dub_at(end));
  };
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const Piece& piece = pieces[i];
    if (i > 0) {
      const Piece& before = pieces[i - 1];
      if (sounding(before, before.sure_end, before.end) + sounding(piece, piece.begin, piece.sure_begin) >
          doubtful_join_seconds) {
        add(before, before.sure_end, piece, piece.sure_begin);
      }
    }
    for (const auto [begin, end] : unconfirmed_in(piece)) {
      const bool at_start = begin == piece.begin;
      const bool at_end = end == piece.end;
      if ((at_start && i > 0) || (at_end && i + 1 < pieces.size())) continue;
      if (sounding(piece, begin, end) >
          (at_start || at_end ? doubtful_end_seconds : doubtful_stretch_seconds)) {
        add(piece, begin, piece, end);
      }
    }
  }
  return doubts;
}

std::optional<Match> conclude(const Comparison& comparison, const AudioMatch* audio) {
  const VideoMatch* video = comparison.video;
  const AlignmentFit& fit = audio != nullptr ? audio->fit : video->fit;
  const bool both = audio != nullptr && video != nullptr;
  const std::vector<Piece> pieces =
      place_joins(comparison, both ? with_video(fit.alignments, *video) : fit.alignments);
  if (!is_same_film(comparison, pieces)) return std::nullopt;

  Match match;
  match.tempo = fit.exact_tempo.value_or(Ratio(fit.tempo));
  match.exact_tempo = fit.exact_tempo.has_value();
  if (audio != nullptr) {
    match.pitch = audio->pitch;
    match.pitch_follows_speed = audio->phase_locked || std::abs(std::log(audio->pitch * fit.tempo)) <
                                                           std::abs(std::log(audio->pitch));
  }
  if (both) match.sound_lag = time_of(video->audio_lag);
  MapWriter writer(comparison);
  for (const Piece& piece : pieces) {
    match.pieces.push_back(writer.add(piece));
    for (const Point& point : piece.alignment.points) {
      match.landmarks.push_back({time_of(point.dub), time_of(point.film), point.by_video});
    }
  }
  match.map = std::move(writer).finish();
  match.doubts = doubts_about(comparison, pieces);
  return match;
}

}  // namespace
}  // namespace match

std::optional<Match> find_match(const Recording& dub, const Recording& film) {
  const FlushDenormals flush;
  const Recording::Contents& own = dub.contents();
  const Recording::Contents& other = film.contents();
  const std::optional<match::AudioMatch> audio = match::match_audio(own.audio, other.audio);
  match::Comparison comparison{own.audio, other.audio, match::Levels(own.audio), match::Levels(other.audio),
                               nullptr,   nullptr};
  if (audio) {
    const auto video = match::match_video(own.video, other.video, &audio->fit);
    match::FrameClassifier classifier(own.audio, other.audio, *audio);
    comparison.classifier = &classifier;
    comparison.video = video ? &*video : nullptr;
    if (auto match = match::conclude(comparison, &*audio)) return match;
  }
  const auto video = match::match_video(own.video, other.video, nullptr);
  if (!video) return std::nullopt;
  comparison.classifier = nullptr;
  comparison.video = &*video;
  return match::conclude(comparison, nullptr);
}

}  // namespace tsm
