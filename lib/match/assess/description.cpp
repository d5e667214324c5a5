#include "match/assess/description.h"

#include <algorithm>
#include <cmath>

namespace tsm::match {
namespace {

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
  explicit MapWriter(const Region& whole) : whole_(whole) {}

  Match::Piece add(const Piece& piece, double confidence) {
    const Alignment& alignment = piece.alignment;
    // A join that only cuts or only inserts must not get a trace of the other from rounding.
    const auto onward = [](Match::Time time, Match::Time last) {
      return time - last < std::chrono::microseconds(20) ? last : time;
    };
    const TimeMap::KeyPoint start{onward(time_of(alignment.dub_at(piece.begin)), last().input),
                                  onward(time_of(piece.begin), last().output)};
    move_to({start.input, last().output});
    move_to(start);

    const double dub_end = std::min(alignment.dub_at(piece.end), whole_.dub.end - end_margin_seconds);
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
            confidence,
            time_of(most_offset - least_offset),
            alignment.basis() == Basis::video};
  }

  TimeMap finish() && {
    move_to({last().input, std::max(last().output, time_of(whole_.film.end))});
    move_to({std::chrono::ceil<std::chrono::hours>(time_of(whole_.dub.end)) + cut_beyond_end, last().output});
    return TimeMap(std::move(points_));
  }

 private:
  [[nodiscard]] TimeMap::KeyPoint last() const { return points_.back(); }
  void move_to(TimeMap::KeyPoint point) {
    if (point.input != last().input || point.output != last().output) points_.push_back(point);
  }

  Region whole_;
  std::vector<TimeMap::KeyPoint> points_{{}};
};

DetailedMatch::Piece details_of(const Reel& reel, Basis basis) {
  const bool follows = reel.pitch && (reel.phase_locked || std::abs(std::log(*reel.pitch * reel.tempo)) <
                                                               std::abs(std::log(*reel.pitch)));
  return {reel.exact_tempo.value_or(Ratio(reel.tempo)), reel.exact_tempo.has_value(), reel.pitch, follows,
          basis};
}

Match::Span times_of(Span span) { return {time_of(span.begin), time_of(span.end)}; }

}  // namespace

DetailedMatch describe(const Region& whole, const Layout& layout, std::span<const Piece> pieces,
                       const Assessment& assessment, const VideoMatch* video) {
  DetailedMatch detailed;
  Match& match = detailed.match;
  const DetailedMatch::Piece usual = details_of(layout.reels[layout.main_reel()], Basis::audio);
  match.tempo = usual.tempo;
  match.exact_tempo = usual.exact_tempo;
  match.pitch = usual.pitch;
  match.pitch_follows_speed = usual.pitch_follows_speed;
  if (video != nullptr && usual.pitch) match.sound_lag = time_of(video->audio_lag);

  MapWriter writer(whole);
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const Alignment& alignment = pieces[i].alignment;
    match.pieces.push_back(writer.add(pieces[i], assessment.confidences[i]));
    detailed.pieces.push_back(details_of(layout.reels[alignment.reel], alignment.basis()));
    for (const Point& point : alignment.points)
      match.landmarks.push_back({time_of(point.dub), time_of(point.film), point.basis == Basis::video});
  }
  match.map = std::move(writer).finish();
  for (const auto& [region, cause, max_error] : assessment.doubts) {
    match.doubts.push_back(
        {times_of(region.dub), times_of(region.film), cause == DetailedMatch::Cause::join});
    detailed.doubts.push_back({cause, time_of(max_error)});
  }
  detailed.weak = !assessment.same_film;
  return detailed;
}

}  // namespace tsm::match
