#include "match/assess/assessment.h"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <numeric>

namespace tsm::match {
namespace {

using Cause = DetailedMatch::Cause;

// A voice may hide the shared audio for this long, and the offset is unlikely to change and change back in
// it.
constexpr double bridged_seconds = 5;
// A point stands for this time on each side.
constexpr double point_reach_seconds = 0.5;
// Dialogue is judged in parts of about this length, and confirms one with this score.
constexpr double dialogue_part_seconds = 30;
constexpr double confirming_score = 4;
// Dialogue does not show a cut shorter than this. A dub that has several such cuts may have more.
constexpr double unseen_cut_seconds = 0.25;
constexpr int cuts_of_a_worn_print = 3;

// Less audio than these is not worth a check: next to a cut, at an end that is kept, and between two places
// with the same offset.
constexpr double doubtful_join_seconds = 0.5;
constexpr double doubtful_end_seconds = 1.5;
constexpr double doubtful_middle_seconds = 20;
// Nobody notices an error below this.
constexpr double harmless_error_seconds = 0.04;

// Episodes share their titles, which are less than this share of the shorter track.
constexpr double ample_share = 0.4;
// A film of talk may share as little as this, if it is spread over six of ten equal parts of the shorter
// track.
constexpr double least_share = 0.04;
constexpr std::size_t least_tenths = 6;
// Either is beyond chance: a few seconds of clear agreement, in points of full weight, or this dialogue
// score.
constexpr double least_weight = 1.5;
constexpr double least_dialogue_score = 30;

// A span of the film in which a piece has no point of shared audio or video, and no anchor.
struct Gap {
  Span film;
  double dialogue_score;

  [[nodiscard]] bool confirmed() const { return dialogue_score >= confirming_score; }
};

std::vector<Gap> gaps_in(const DialogueModel& dialogue, const Piece& piece) {
  std::vector<Gap> gaps;
  double reached = piece.begin;
  const auto confirm = [&](double begin, double end) {
    const double length = std::min(begin, piece.end) - reached;
    const int parts =
        length > bridged_seconds ? static_cast<int>(std::ceil(length / dialogue_part_seconds)) : 0;
    for (int i = 0; i < parts; ++i) {
      const Span part{reached + length * i / parts, reached + length * (i + 1) / parts};
      const auto scores =
          dialogue.scores_along(piece.alignment, part.begin, static_cast<int>(part.length() / print_seconds));
      gaps.push_back({part, std::accumulate(scores.begin(), scores.end(), 0.0)});
    }
    reached = std::max(reached, end);
  };
  for (const Point& point : piece.alignment.points) {
    if (point.basis != Basis::dialogue)
      confirm(point.film - point_reach_seconds, point.film + point_reach_seconds);
  }
  confirm(piece.end, piece.end);
  return gaps;
}

Region region_of(const Piece& piece, double begin, double end) {
  return {{piece.alignment.dub_at(begin), piece.alignment.dub_at(end)}, {begin, end}};
}

// How far the offset moves from one piece to the next, if it is taken at a time in the film.
double step_between(const Piece& before, const Piece& after, double film) {
  return std::abs(after.alignment.film_at(before.alignment.dub_at(film)) - film);
}

class Assessor {
 public:
  Assessor(const Tracks& tracks, std::span<const Piece> pieces) : tracks_(tracks), pieces_(pieces) {
    int small_cuts = 0;
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      gaps_.push_back(gaps_in(tracks.dialogue, pieces[i]));
      if (i > 0 && step_between(pieces[i - 1], pieces[i], pieces[i - 1].end) < unseen_cut_seconds)
        ++small_cuts;
    }
    worn_ = small_cuts >= cuts_of_a_worn_print;
  }

  Assessment run() && {
    doubt_outer_end(pieces_.front(), {pieces_.front().begin, sure_in(0).begin}, true);
    for (std::size_t i = 0; i < pieces_.size(); ++i) {
      if (i > 0) doubt_join(i);
      doubt_middle(i);
    }
    doubt_outer_end(pieces_.back(), {sure_in(pieces_.size() - 1).end, pieces_.back().end}, false);
    for (std::size_t i = 0; i < pieces_.size(); ++i) result_.confidences.push_back(confidence_in(i));
    judge_sameness();
    return std::move(result_);
  }

 private:
  [[nodiscard]] double audible(const Piece& piece, Span film) const {
    return tracks_.dub_levels.sounding_seconds(piece.alignment.dub_at(film.begin),
                                               piece.alignment.dub_at(film.end));
  }

  [[nodiscard]] Span sure_in(std::size_t i) const {
    const Piece& piece = pieces_[i];
    const double begin = std::clamp(piece.sure_begin, piece.begin, std::max(piece.begin, piece.end));
    return {begin, std::max(begin, std::min(piece.sure_end, piece.end))};
  }

  void add(const Doubt& doubt) {
    std::vector<Doubt>& doubts = result_.doubts;
    if (doubts.empty() || doubts.back().cause != doubt.cause ||
        doubt.region.film.begin > doubts.back().region.film.end + print_seconds)
      return doubts.push_back(doubt);
    doubts.back().region.dub.end = doubt.region.dub.end;
    doubts.back().region.film.end = doubt.region.film.end;
    doubts.back().max_error = std::max(doubts.back().max_error, doubt.max_error);
  }

  // With nothing to go by, the audio may belong anywhere between the sure part and the end of either track.
  void doubt_outer_end(const Piece& piece, Span film, bool start) {
    const Region region = region_of(piece, film.begin, film.end);
    const Region whole = tracks_.whole();
    const double dub_beyond = start ? region.dub.begin : whole.dub.end - region.dub.end;
    const double film_beyond = start ? film.begin : whole.film.end - film.end;
    const bool cut = std::min(dub_beyond, film_beyond) > print_seconds;
    if (audible(piece, film) > (cut ? doubtful_join_seconds : doubtful_end_seconds))
      add({region, Cause::unconfirmed, film.length() + std::max(dub_beyond, film_beyond)});
  }

  void doubt_join(std::size_t i) {
    const Piece& before = pieces_[i - 1];
    const Piece& after = pieces_[i];
    const Span film{sure_in(i - 1).end, sure_in(i).begin};
    // Where both have something of their own, foreign audio may be left even if the offset stays.
    const double replaced = std::min(
        after.begin - before.end, after.alignment.dub_at(after.begin) - before.alignment.dub_at(before.end));
    const double error =
        std::max({step_between(before, after, film.begin), step_between(before, after, film.end), replaced}) +
        std::max({before.alignment.uncertainty, after.alignment.uncertainty,
                  before.alignment.tempo == after.alignment.tempo ? 0 : unseen_cut_seconds});
    if (error > harmless_error_seconds &&
        std::max(audible(before, {film.begin, before.end}), audible(after, {after.begin, film.end})) >
            doubtful_join_seconds)
      add({{{before.alignment.dub_at(film.begin), after.alignment.dub_at(film.end)}, film},
           Cause::join,
           error});
  }

  void doubt_middle(std::size_t i) {
    const Piece& piece = pieces_[i];
    const Span sure = sure_in(i);
    const auto doubt = [&](Span film, Cause cause, double error) {
      film = {std::max(film.begin, sure.begin), std::min(film.end, sure.end)};
      if (film.length() > 0) add({region_of(piece, film.begin, film.end), cause, error});
    };
    if (piece.alignment.basis() == Basis::dialogue)
      return doubt(sure, Cause::dialogue, piece.alignment.uncertainty);
    const std::vector<Gap>& gaps = gaps_[i];
    for (std::size_t first = 0, end = 0; first < gaps.size(); first = end) {
      const bool confirmed = gaps[first].confirmed();
      for (end = first + 1; end < gaps.size() && gaps[end].confirmed() == confirmed &&
                            gaps[end].film.begin < gaps[end - 1].film.end + print_seconds;)
        ++end;
      const Span film{gaps[first].film.begin, gaps[end - 1].film.end};
      // Next to a change of speed, dialogue does not show which speed it has.
      const auto open_towards = [&](std::size_t other) {
        return worn_ || (other < pieces_.size() && pieces_[other].alignment.tempo != piece.alignment.tempo);
      };
      const bool exposed = (film.begin < piece.alignment.points.front().film && open_towards(i - 1)) ||
                           (film.end > piece.alignment.points.back().film && open_towards(i + 1));
      if (!confirmed && audible(piece, film) > doubtful_middle_seconds) {
        doubt(film, Cause::unconfirmed, film.length());
      } else if (exposed) {
        doubt(film, Cause::dialogue, unseen_cut_seconds);
      }
    }
  }

  [[nodiscard]] double confidence_in(std::size_t i) const {
    const Piece& piece = pieces_[i];
    std::vector<Span> unsure;
    for (const Gap& gap : gaps_[i]) {
      if (!gap.confirmed()) unsure.push_back(gap.film);
    }
    for (const Doubt& doubt : result_.doubts) unsure.push_back(doubt.region.film);
    std::ranges::sort(unsure, {}, &Span::begin);
    double seconds = 0;
    double reached = piece.begin;
    for (const Span span : unsure) {
      seconds += audible(piece, {std::max(span.begin, reached), std::min(span.end, piece.end)});
      reached = std::max(reached, span.end);
    }
    return std::max(1 - seconds / std::max(audible(piece, {piece.begin, piece.end}), print_seconds), 0.0);
  }

  void judge_sameness() {
    const Region whole = tracks_.whole();
    const double tempo = pieces_[0].alignment.tempo;
    const bool dub_is_shorter = whole.dub.end / tempo < whole.film.end;
    const double shorter = std::min(whole.dub.end / tempo, whole.film.end);
    double& confirmed = result_.confirmed_seconds;
    // Where both have something of their own, or the film has music that the dub does not.
    double contradicted = 0;
    double weight = 0;
    double dialogue_score = 0;
    std::bitset<10> tenths;
    Point last{};
    for (std::size_t i = 0; i < pieces_.size(); ++i) {
      const Piece& piece = pieces_[i];
      const auto mark = [&](double film) {
        const double share = (dub_is_shorter ? piece.alignment.dub_at(film) / tempo : film) / shorter;
        tenths.set(static_cast<std::size_t>(std::clamp(10 * share, 0.0, 9.0)));
      };
      contradicted +=
          std::min((piece.alignment.dub_at(piece.begin) - last.dub) / tempo, piece.begin - last.film);
      last = {piece.alignment.dub_at(piece.end), piece.end};
      confirmed += piece.end - piece.begin;
      // A piece's ends were chosen for their dialogue score, and so was its offset if nothing else placed it.
      constexpr double score_of_chosen_ends = 7;
      constexpr double score_of_chosen_offset = 13;
      const bool chosen = piece.alignment.basis() == Basis::dialogue;
      double score = chosen ? -score_of_chosen_offset : -score_of_chosen_ends;
      for (const Gap& gap : gaps_[i]) score += chosen || gap.confirmed() ? gap.dialogue_score : 0;
      dialogue_score += std::max(score, 0.0);
      if (chosen && gaps_[i].empty()) confirmed -= piece.end - piece.begin;
      for (const Gap& gap : gaps_[i]) {
        if (gap.confirmed() && score > 0) {
          mark((gap.film.begin + gap.film.end) / 2);
        } else {
          confirmed -= gap.film.length();
          contradicted += tracks_.film_levels.continuous_seconds(gap.film.begin, gap.film.end);
        }
      }
      for (const Point& point : piece.alignment.points) {
        if (point.basis > Basis::video) continue;
        weight += point.weight;
        mark(point.film);
      }
    }
    contradicted += std::min((whole.dub.end - last.dub) / tempo, whole.film.end - last.film);
    result_.same_film = (weight >= least_weight || dialogue_score >= least_dialogue_score) &&
                        confirmed > contradicted &&
                        (confirmed >= ample_share * shorter ||
                         (confirmed >= least_share * shorter && tenths.count() >= least_tenths));
  }

  const Tracks& tracks_;
  std::span<const Piece> pieces_;
  std::vector<std::vector<Gap>> gaps_;  // by piece
  bool worn_ = false;
  Assessment result_;
};

}  // namespace

Assessment assess(const Tracks& tracks, std::span<const Piece> pieces) {
  return Assessor(tracks, pieces).run();
}

}  // namespace tsm::match
