#include "tsm/match.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/denormals.h"
#include "match/align/anchors.h"
#include "match/align/dialogue_match.h"
#include "match/assess/description.h"
#include "match/recording.h"

namespace tsm {
namespace match {
namespace {

std::vector<Point> checked_anchors(const MatchHints& hints, const Region& whole) {
  std::vector<Point> anchors;
  for (const MatchHints::Anchor& anchor : hints.anchors) {
    const Point point{std::chrono::duration<double>(anchor.dub).count(),
                      std::chrono::duration<double>(anchor.film).count(), 0, Basis::anchor};
    if (point.dub < 0 || point.dub >= whole.dub.end)
      throw std::invalid_argument("an anchor lies outside the dub");
    if (point.film < 0 || point.film >= whole.film.end)
      throw std::invalid_argument("an anchor lies outside the film");
    anchors.push_back(point);
  }
  std::ranges::sort(anchors, {}, &Point::dub);
  const auto out_of_order = [](const Point& a, const Point& b) { return a.dub >= b.dub || a.film >= b.film; };
  if (std::ranges::adjacent_find(anchors, out_of_order) != anchors.end())
    throw std::invalid_argument("the anchors must differ, and be in the same order in the dub and the film");
  return anchors;
}

// Completes layouts that were found in different ways, and keeps the best.
class Candidates {
 public:
  Candidates(const Tracks& tracks, std::span<const Point> anchors) : tracks_(tracks), anchors_(anchors) {}

  /// Returns whether this layout shows the two to be the same film. If not, it is still kept if it
  /// `may_be_weak`.
  bool consider(Layout layout, const VideoMatch* video, bool may_be_weak = true) {
    if (layout.alignments.empty()) return false;
    apply_anchors(anchors_, layout);
    EvidenceMeter meter(tracks_, layout, video);
    add_dialogue(tracks_.dialogue, tracks_.whole(), std::bind_front(&EvidenceMeter::proven_seconds, &meter),
                 layout);
    const std::vector<Piece> pieces = place_joins(meter, layout.alignments);
    if (pieces.empty()) return false;
    const Assessment assessment = assess(tracks_, pieces);
    if (assessment.same_film || (may_be_weak && assessment.confirmed_seconds > most_confirmed_)) {
      best_ = describe(tracks_.whole(), layout, pieces, assessment, video);
      most_confirmed_ = assessment.confirmed_seconds;
    }
    return assessment.same_film;
  }

  std::optional<DetailedMatch> best() && { return std::move(best_); }

 private:
  const Tracks& tracks_;
  std::span<const Point> anchors_;
  std::optional<DetailedMatch> best_;
  double most_confirmed_ = -HUGE_VAL;
};

std::optional<DetailedMatch> best_match(const Recording::Contents& dub, const Recording::Contents& film,
                                        const MatchHints& hints) {
  const Tracks tracks(dub.audio, film.audio);
  const std::vector<Point> anchors = checked_anchors(hints, tracks.whole());
  Candidates candidates(tracks, anchors);
  const auto by_audio = [&](std::optional<double> likely_tempo) {
    Layout audio =
        match_audio({dub.audio, tracks.dub_levels}, {film.audio, tracks.film_levels}, anchors, likely_tempo);
    if (audio.alignments.empty()) return false;
    const std::optional<VideoMatch> video = match_video(dub.video, film.video, &audio);
    if (video) audio.alignments = with_video(audio.alignments, *video);
    return candidates.consider(std::move(audio), video ? &*video : nullptr, !likely_tempo);
  };
  const auto by_video = [&] {
    const std::optional<VideoMatch> video = match_video(dub.video, film.video, nullptr);
    return video && candidates.consider({{{video->fit.tempo, video->fit.exact_tempo}}, video->fit.alignments},
                                        &*video);
  };
  const auto by_dialogue = [&] {
    const Layout layout = match_dialogue(tracks.dialogue, tracks.whole());
    // Any two tracks have some lines that fit by chance, so anchors are the better guess than weak dialogue.
    if (!candidates.consider(layout, nullptr, anchors.empty())) return false;
    // A rare speed gets few probes, which may have missed the music.
    if (!layout.reels[0].exact_tempo) by_audio(layout.reels[0].tempo);
    return true;
  };
  const bool sure = by_audio(std::nullopt) || by_video() || by_dialogue() ||
                    candidates.consider(layout_of_anchors(anchors), nullptr);
  if (!sure && !hints.accept_weak && anchors.empty()) return std::nullopt;
  return std::move(candidates).best();
}

}  // namespace
}  // namespace match

std::optional<DetailedMatch> find_detailed_match(const Recording& dub, const Recording& film,
                                                 const MatchHints& hints) {
  const FlushDenormals flush;
  return match::best_match(dub.contents(), film.contents(), hints);
}

std::optional<Match> find_match(const Recording& dub, const Recording& film) {
  std::optional<DetailedMatch> detailed = find_detailed_match(dub, film);
  if (!detailed) return std::nullopt;
  return std::move(detailed->match);
}

}  // namespace tsm
