#include "match/align/video_match.h"

#include <algorithm>
#include <cmath>

#include "match/align/local_speed.h"
#include "match/search/hit_search.h"
#include "match/search/speed_search.h"

namespace tsm::match {
namespace {

// Video is placed to a fraction of a frame, and a conversion of rate moves each frame by up to half of one.
constexpr Precision video_precision{0.028, 0.015, 24};
// Two offsets this close are the same: an edit moves them by a whole frame.
constexpr double same_offset_seconds = 0.025;
// Video points this close to an audio point add nothing.
constexpr double audio_reach_seconds = 1.1;

Crop narrowed(Crop crop, double width_share, double height_share) {
  return {crop.left + crop.width * (1 - width_share) / 2, crop.top + crop.height * (1 - height_share) / 2,
          crop.width * width_share, crop.height * height_share};
}

// Of two frame shapes, one may be the other squeezed, or cropped at the sides, or at the top and bottom.
std::vector<std::pair<Crop, Crop>> crops_to_try(const Thumbnails& dub, const Thumbnails& film) {
  const Crop own = dub.content();
  const Crop other = film.content();
  const double wider = dub.aspect_of(own) / film.aspect_of(other);
  const double dub_share = std::min(1 / wider, 1.0);
  const double film_share = std::min(wider, 1.0);
  constexpr double same_shape = 0.04;
  if (std::abs(wider - 1) < same_shape) return {{own, other}};
  return {{own, other},
          {narrowed(own, dub_share, 1), narrowed(other, film_share, 1)},
          {narrowed(own, 1, film_share), narrowed(other, 1, dub_share)}};
}

std::vector<Point> all_points(const std::vector<Alignment>& alignments) {
  std::vector<Point> points;
  for (const Alignment& alignment : alignments)
    std::ranges::copy(alignment.points, std::back_inserter(points));
  return points;
}

// The alignment that has a point close to a time in the dub, if any.
const Alignment* alignment_seen_at(const std::vector<Alignment>& alignments, double dub, double reach) {
  const auto alignment = std::ranges::lower_bound(alignments, dub - reach, {},
                                                  [](const Alignment& c) { return c.points.back().dub; });
  if (alignment == alignments.end()) return nullptr;
  return std::ranges::lower_bound(alignment->points, dub - reach, {}, &Point::dub)->dub <= dub + reach
             ? &*alignment
             : nullptr;
}

// Nothing unless most of the moments that both have found agree on it.
std::optional<double> lag_of_audio(const Layout& audio, const AlignmentFit& video) {
  std::vector<double> lags;
  for (const Point& point : all_points(video.alignments)) {
    if (const Alignment* alignment = alignment_seen_at(audio.alignments, point.dub, audio_reach_seconds)) {
      lags.push_back(alignment->dub_at(point.film) - point.dub);
    }
  }
  const double lag = median_of(lags);
  std::vector<double> close;
  std::ranges::copy_if(lags, std::back_inserter(close),
                       [=](double other) { return std::abs(other - lag) < 2 * same_offset_seconds; });
  constexpr std::size_t fewest = 3;
  constexpr double longest_lag_seconds = 10;
  if (close.size() < fewest || 2 * close.size() <= lags.size() || std::abs(lag) > longest_lag_seconds)
    return std::nullopt;
  return median_of(close);
}

struct Seen {
  Point point;
  const Alignment* alignment;
};

// Video that continues the audio's alignment before or after it belongs to it.
const Alignment* alignment_for(const Alignment& video, const Point& point,
                               const std::vector<Alignment>& audio) {
  const auto next =
      std::ranges::upper_bound(audio, point.dub, {}, [](const Alignment& c) { return c.points.front().dub; });
  const Alignment* best = &video;
  double least = same_offset_seconds;
  for (auto alignment = next == audio.begin() ? next : next - 1;
       alignment != audio.end() && alignment <= next; ++alignment) {
    const double difference = std::abs(alignment->film_at(point.dub) - video.film_at(point.dub));
    if (difference < least) best = &*alignment;
    least = std::min(least, difference);
  }
  return best;
}

}  // namespace

std::optional<VideoMatch> match_video(const Thumbnails& dub, const Thumbnails& film, const Layout* audio) {
  if (dub.empty() || film.empty()) return std::nullopt;
  std::optional<VideoMatch> best;
  double best_weight = 0;
  const Region whole{{0, dub.end_seconds()}, {0, film.end_seconds()}};
  for (const auto& [dub_crop, film_crop] : crops_to_try(dub, film)) {
    VideoMatch match{{}, dub.cells(dub_crop), film.cells(film_crop)};
    const FilmPrints prints(match.film, film.end_seconds());
    double tempo = 1;
    std::vector<Point> known;
    if (audio != nullptr) {
      tempo = audio->reels[audio->main_reel()].tempo;
      known = all_points(audio->alignments);
    } else if (const auto found = find_speed({[&](double) { return match.dub; }, prints, whole, false})) {
      tempo = found->speed.tempo;
      known = {{found->dub, found->film}};
    } else {
      continue;
    }
    std::vector<Point> points = find_points(match.dub, prints, whole, tempo, known);
    // Video of a reel at another speed would only be found in scraps.
    if (audio != nullptr && audio->reels.size() > 1) points = at_one_speed(points, tempo);
    if (weight_of(points) <= best_weight) continue;
    best_weight = weight_of(points);
    for (Point& point : points) point.basis = Basis::video;
    match.fit = fit_alignments(points, tempo, video_precision, audio != nullptr);
    best = std::move(match);
  }
  if (!best || audio == nullptr) return best;

  const std::optional<double> lag = lag_of_audio(*audio, best->fit);
  if (!lag) return std::nullopt;
  best->audio_lag = *lag;
  for (Alignment& alignment : best->fit.alignments) {
    alignment.reel = audio->main_reel();
    for (Point& knot : alignment.knots) knot.dub += *lag;
    for (Point& point : alignment.points) point.dub += *lag;
  }
  return best;
}

std::vector<Alignment> with_video(const std::vector<Alignment>& audio, const VideoMatch& video) {
  const std::vector<Point> heard = all_points(audio);
  std::vector<Seen> seen;
  for (const Alignment& alignment : audio) {
    for (const Point& point : alignment.points) seen.push_back({point, &alignment});
  }
  for (const Alignment& alignment : video.fit.alignments) {
    for (const Point& point : alignment.points) {
      const auto next = std::ranges::upper_bound(heard, point.dub, {}, &Point::dub);
      const auto clear_of = [](const Point& earlier, const Point& later) {
        return later.dub - earlier.dub > audio_reach_seconds &&
               later.film - earlier.film > audio_reach_seconds;
      };
      if ((next == heard.begin() || clear_of(*(next - 1), point)) &&
          (next == heard.end() || clear_of(point, *next))) {
        seen.push_back({point, alignment_for(alignment, point, audio)});
      }
    }
  }
  std::ranges::sort(seen, {}, [](const Seen& each) { return each.point.dub; });

  std::vector<Alignment> alignments;
  const Alignment* last = nullptr;
  for (std::size_t begin = 0, end = 0; begin < seen.size(); begin = end) {
    const Alignment* alignment = seen[begin].alignment;
    while (end < seen.size() && seen[end].alignment == alignment) ++end;
    constexpr std::size_t fewest_video_points = 2;
    if (seen[begin].point.basis == Basis::video && alignment != last && end - begin < fewest_video_points)
      continue;
    if (alignment != last) alignments.push_back({alignment->tempo, alignment->knots, {}, alignment->reel});
    for (std::size_t i = begin; i < end; ++i) alignments.back().points.push_back(seen[i].point);
    last = alignment;
  }
  return alignments;
}

}  // namespace tsm::match
