#include "match/match_report.h"

#include <array>

#include "common/frame_rate.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

using namespace std::chrono_literals;

/// Less than these is not worth a word.
constexpr Time notable_drift = 2ms;
constexpr Time notable_audio_lag = 25ms;
constexpr Time notable_end = 50ms;
constexpr double notable_semitones = 0.1;
/// Where both have more than this of their own, it is no logo, and may be a part that was not recognised.
constexpr Time notable_replacement = 20s;

std::string span_text(Match::Span span) { return time_text(span.begin) + " to " + time_text(span.end); }
std::string length_text(Time length) {
  return length < 1min ? print("%.3f s", to_seconds(length)) : time_text(length);
}

void add_span(Json& facts, const std::string& name, Match::Span span) {
  facts[name + "_start"] = to_seconds(span.begin);
  facts[name + "_end"] = to_seconds(span.end);
}

std::string rates_text(Ratio tempo) {
  for (const Ratio from :
       {Ratio(25, 1), Ratio(24, 1), Ratio(24000, 1001), Ratio(30000, 1001), Ratio(30, 1)}) {
    const std::vector<Ratio> rates = standard_frame_rates();
    if (std::ranges::find(rates, from * tempo) != rates.end()) {
      return ", as from " + frame_rate_text(from) + " fps to " + frame_rate_text(from * tempo) + " fps";
    }
  }
  return "";
}

std::string speed_text(Ratio tempo, bool exact) {
  if (tempo == Ratio()) return "the same in both";
  return print("%.4g%% %s (speed %s%s)", std::abs(tempo.value() - 1) * 100,
               tempo.value() > 1 ? "faster" : "slower", tempo_text(tempo, exact).c_str(),
               exact ? rates_text(tempo).c_str() : ", no ratio of frame rates");
}

std::string fraction_text(Ratio ratio) {
  return std::to_string(ratio.numerator()) + "/" + std::to_string(ratio.denominator());
}

/// Says how the pieces from one on were transferred, and how that is undone.
void report_transfer(const DetailedMatch::Piece& piece, double relative_pitch, bool follows, bool whole_dub,
                     Report& report) {
  report.say("  speed: " + speed_text(piece.tempo, piece.exact_tempo));
  if (!piece.pitch) {
    report.say(print("  pitch: not known (--pitch %s)", pitch_word(follows)));
    return report.warn("the two share no music or effects, so the dub's pitch is not known");
  }
  const double semitones = 12 * std::log2(*piece.pitch * relative_pitch);
  const double resampled = semitones + 12 * std::log2(piece.tempo.value());
  const std::string found = piece.tempo != Ratio() && std::abs(resampled) < std::abs(semitones)
                                ? print("moved with the speed, by %+.2f semitones", semitones)
                            : std::abs(semitones) < notable_semitones
                                ? "the same in both"
                                : print("%+.2f semitones, apart from the speed", semitones);
  report.say(print("  pitch: %s (--pitch %s)", found.c_str(), pitch_word(follows)));
  const double left = follows ? resampled : semitones;
  if (std::abs(left) < notable_semitones) return;
  report.warn(print("the dub's pitch stays %.2f semitones %s the film's", std::abs(left),
                    left > 0 ? "above" : "below") +
              (whole_dub ? print("; --semitones %.2f corrects that", -left)
                         : " at speed " + tempo_text(piece.tempo, piece.exact_tempo)));
}

bool transferred_alike(const DetailedMatch::Piece& a, const DetailedMatch::Piece& b) {
  return a.tempo == b.tempo && a.pitch == b.pitch;
}

void report_audio_lag(Time lag, Report& report) {
  report.facts()["match"]["sound_lag"] = to_seconds(lag);
  if (std::chrono::abs(lag) < notable_audio_lag)
    return report.say("  video: the dub is in step with its own video");
  report.say(print("  video: the dub is %.0f ms %s against its own video; the fit corrects that",
                   std::abs(to_seconds(lag)) * 1000, lag > Time() ? "late" : "early"));
}

void report_join(const char* name, Match::Span dub, Match::Span film, bool fills, Time least,
                 Report& report) {
  std::string what;
  if (dub.end - dub.begin > least) what = "cut " + length_text(dub.end - dub.begin) + " of the dub";
  if (film.end - film.begin > least) {
    what += (what.empty() ? "fill " : ", fill ") + length_text(film.end - film.begin) +
            (fills ? " from the film" : " with silence");
  }
  if (what.empty()) return;
  report.say(print("    %s at %s: %s", name, time_text(film.begin).c_str(), what.c_str()));
  Json& facts = report.facts()["match"]["joins"].add();
  add_span(facts, "input", dub);
  add_span(facts, "film", film);
  if (std::min(dub.end - dub.begin, film.end - film.begin) > notable_replacement) {
    report.warn("the dub's " + span_text(dub) + " is dropped, as it differs from the film's " +
                span_text(film) + "; if it belongs there, give an --anchor in it");
  }
}

const char* basis_name(DetailedMatch::Basis basis) {
  constexpr std::array names{"audio", "video", "anchor", "dialogue"};
  return names.at(static_cast<std::size_t>(basis));
}

void report_piece(const Match::Piece& piece, const DetailedMatch::Piece& details, bool follows,
                  std::size_t number, Report& report) {
  std::string notes;
  if (details.basis != DetailedMatch::Basis::audio) notes += print(", by the %s", basis_name(details.basis));
  if (piece.drift >= notable_drift) notes += print(", drifts %.0f ms", to_seconds(piece.drift) * 1000);
  report.say(print("  piece %zu: film %s, dub %s, confidence %.0f%%%s", number, span_text(piece.film).c_str(),
                   span_text(piece.dub).c_str(), piece.confidence * 100, notes.c_str()));
  Json& facts = report.facts()["match"]["pieces"].add();
  add_span(facts, "input", piece.dub);
  add_span(facts, "film", piece.film);
  facts["confidence"] = piece.confidence;
  facts["drift"] = to_seconds(piece.drift);
  facts["by_picture"] = piece.by_picture;
  facts["placed_by"] = basis_name(details.basis);
  facts["speed"] = fraction_text(details.tempo);
  facts["pitch"] = details.pitch ? Json(*details.pitch) : Json();
  facts["pitch_follows_speed"] = follows;
}

void report_doubt(const Match::Doubt& doubt, const DetailedMatch::Doubt& details, Report& report) {
  constexpr std::array<std::pair<const char*, const char*>, 3> causes{
      {{"join", "a join lies in there, and too little is shared to place it"},
       {"dialogue", "only the timing of the dialogue places it"},
       {"unconfirmed", "nothing there is shared, so the dub runs on as it does nearby"}}};
  const auto [name, words] = causes.at(static_cast<std::size_t>(details.cause));
  const double error = to_seconds(details.max_error);
  report.warn(print("the match is doubtful from %s in the film, by up to %.*f s: %s",
                    span_text(doubt.film).c_str(), error < 10 ? 2 : 0, error, words));
  Json& facts = report.facts()["match"]["doubts"].add();
  add_span(facts, "input", doubt.dub);
  add_span(facts, "film", doubt.film);
  facts["holds_join"] = doubt.holds_join;
  facts["cause"] = name;
  facts["max_error"] = error;
}

const Match::Piece& longest_piece(const Match& match) {
  return *std::ranges::max_element(
      match.pieces, {}, [](const Match::Piece& piece) { return piece.film.end - piece.film.begin; });
}

void report_summary(const Finding& finding, bool fills, Report& report) {
  const Match& match = finding.found.match;
  Time dropped = finding.dub_length;
  Time filled = finding.film_length;
  Time doubtful{};
  for (const Match::Piece& piece : match.pieces) {
    dropped -= piece.dub.end - piece.dub.begin;
    filled -= piece.film.end - piece.film.begin;
  }
  for (const Match::Doubt& doubt : match.doubts) doubtful += doubt.film.end - doubt.film.begin;
  filled = std::max(filled, Time());
  report.say(print("  in all: %.1f s of the dub dropped, %.1f s filled %s, %.1f s doubtful",
                   to_seconds(dropped), to_seconds(filled), fills ? "from the film" : "with silence",
                   to_seconds(doubtful)));
  Json& facts = report.facts()["match"];
  facts["dropped_seconds"] = to_seconds(dropped);
  facts["filled_seconds"] = to_seconds(filled);
  facts["doubtful_seconds"] = to_seconds(doubtful);
}

}  // namespace

std::string tempo_text(Ratio tempo, bool exact) {
  return exact ? fraction_text(tempo) : print("%.6f", tempo.value());
}

void report_match(const Finding& finding, const PitchPlan& pitch, const Source& dub, const Source& film,
                  bool fills, Report& report) {
  const DetailedMatch& found = finding.found;
  const Match& match = found.match;
  report.facts()["speed"] = fraction_text(match.tempo);
  Json& facts = report.facts()["match"];
  facts["input_track"] = finding.tracks.first;
  facts["film_track"] = finding.tracks.second;
  facts["exact_speed"] = match.exact_tempo;
  facts["pitch"] = match.pitch ? Json(*match.pitch) : Json();
  facts["pitch_follows_speed"] =
      follows_speed_at(pitch_plan_for(found, finding.wanted_pitch), longest_piece(match).dub.begin);
  facts["weak"] = found.weak;
  for (const char* list : {"pieces", "joins", "doubts"}) facts[list] = Json::array();

  report.say("  matched " + track_name(dub.stream(finding.tracks.first)) + " with " +
             track_name(film.stream(finding.tracks.second)) + " of " + in_quotes(film.input().path()));
  if (found.weak) report.warn("the match is weak: too little confirms that these are the same film");
  if (match.sound_lag) report_audio_lag(*match.sound_lag, report);
  const bool one_transfer = std::ranges::all_of(
      found.pieces, [&](const auto& each) { return transferred_alike(each, found.pieces[0]); });
  Match::Piece last{};
  for (std::size_t i = 0; i < match.pieces.size(); ++i) {
    const Match::Piece& piece = match.pieces[i];
    const bool follows = follows_speed_at(pitch, piece.dub.begin);
    if (i == 0 || !transferred_alike(found.pieces[i], found.pieces[i - 1]))
      report_transfer(found.pieces[i], finding.wanted_pitch, follows, one_transfer, report);
    report_join(i == 0 ? "start" : "check the join", {last.dub.end, piece.dub.begin},
                {last.film.end, piece.film.begin}, fills, 500us, report);
    report_piece(piece, found.pieces[i], follows, i + 1, report);
    last = piece;
  }
  report_join("end", {last.dub.end, finding.dub_length}, {last.film.end, finding.film_length}, fills,
              notable_end, report);
  report_summary(finding, fills, report);
  for (std::size_t i = 0; i < match.doubts.size(); ++i)
    report_doubt(match.doubts[i], found.doubts[i], report);
}

}  // namespace tsm::conform
