#include "match/match_report.h"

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

void report_speed(const Match& match, Report& report) {
  const double tempo = match.tempo.value();
  if (match.tempo == Ratio()) return report.say("  speed: the same in both");
  report.say(print("  speed: %.4g%% %s (speed %s%s)", std::abs(tempo - 1) * 100,
                   tempo > 1 ? "faster" : "slower", tempo_text(match).c_str(),
                   match.exact_tempo ? rates_text(match.tempo).c_str() : ", no ratio of frame rates"));
}

void report_pitch(const Match& match, Report& report) {
  if (!match.pitch) {
    return report.warn(
        "the two share no sound, so the match is by the pictures alone and the dub's pitch is not known");
  }
  const double semitones = 12 * std::log2(*match.pitch);
  if (match.pitch_follows_speed && match.tempo != Ratio()) {
    report.say(print("  pitch: moved with the speed, by %+.2f semitones (--pitch follow)", semitones));
  } else if (std::abs(semitones) < notable_semitones) {
    report.say("  pitch: the same in both (--pitch keep)");
  } else {
    report.say(print("  pitch: %+.2f semitones, apart from the speed (--pitch keep)", semitones));
  }
  const double left = semitones + (match.pitch_follows_speed ? 12 * std::log2(match.tempo.value()) : 0);
  if (std::abs(left) >= notable_semitones) {
    report.warn(print("the dub's pitch stays %.2f semitones %s the film's; --semitones %.2f corrects that",
                      std::abs(left), left > 0 ? "above" : "below", -left));
  }
}

void report_audio_lag(Time lag, Report& report) {
  report.facts()["match"]["sound_lag"] = to_seconds(lag);
  if (std::chrono::abs(lag) < notable_audio_lag)
    return report.say("  picture: the dub is in step with its own picture");
  report.say(print("  picture: the dub is %.0f ms %s against its own picture; the fit corrects that",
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
}

void report_piece(const Match::Piece& piece, std::size_t number, Report& report) {
  std::string notes;
  if (piece.by_picture) notes += ", by the picture";
  if (piece.drift >= notable_drift) notes += print(", drifts %.0f ms", to_seconds(piece.drift) * 1000);
  report.say(print("  piece %zu: film %s, dub %s, confidence %.0f%%%s", number, span_text(piece.film).c_str(),
                   span_text(piece.dub).c_str(), piece.confidence * 100, notes.c_str()));
  Json& facts = report.facts()["match"]["pieces"].add();
  add_span(facts, "input", piece.dub);
  add_span(facts, "film", piece.film);
  facts["confidence"] = piece.confidence;
  facts["drift"] = to_seconds(piece.drift);
  facts["by_picture"] = piece.by_picture;
}

void report_doubt(const Match::Doubt& doubt, Report& report) {
  report.warn("the match is doubtful from " + span_text(doubt.film) + " in the film: " +
              (doubt.holds_join ? "a join lies in there, and too little is shared to place it"
                                : "nothing there is shared, so the dub runs on as it does nearby"));
  Json& facts = report.facts()["match"]["doubts"].add();
  add_span(facts, "input", doubt.dub);
  add_span(facts, "film", doubt.film);
  facts["holds_join"] = doubt.holds_join;
}

}  // namespace

std::string tempo_text(const Match& match) {
  if (!match.exact_tempo) return print("%.6f", match.tempo.value());
  return std::to_string(match.tempo.numerator()) + "/" + std::to_string(match.tempo.denominator());
}

void report_match(const Finding& finding, const Source& dub, const Source& film, bool fills, Report& report) {
  const Match& match = finding.match;
  report.facts()["speed"] =
      std::to_string(match.tempo.numerator()) + "/" + std::to_string(match.tempo.denominator());
  Json& facts = report.facts()["match"];
  facts["input_track"] = finding.tracks.first;
  facts["film_track"] = finding.tracks.second;
  facts["exact_speed"] = match.exact_tempo;
  facts["pitch"] = match.pitch ? Json(*match.pitch) : Json();
  facts["pitch_follows_speed"] = finding.wanted_follows_speed;
  for (const char* list : {"pieces", "joins", "doubts"}) facts[list] = Json::array();

  report.say("  matched " + track_name(dub.stream(finding.tracks.first)) + " with " +
             track_name(film.stream(finding.tracks.second)) + " of " + in_quotes(film.input().path()));
  report_speed(match, report);
  report_pitch(match, report);
  if (match.sound_lag) report_audio_lag(*match.sound_lag, report);
  Match::Piece last{};
  for (std::size_t i = 0; i < match.pieces.size(); ++i) {
    const Match::Piece& piece = match.pieces[i];
    report_join(i == 0 ? "start" : "check the join", {last.dub.end, piece.dub.begin},
                {last.film.end, piece.film.begin}, fills, 500us, report);
    report_piece(piece, i + 1, report);
    last = piece;
  }
  report_join("end", {last.dub.end, finding.dub_length}, {last.film.end, finding.film_length}, fills,
              notable_end, report);
  for (const Match::Doubt& doubt : match.doubts) report_doubt(doubt, report);
}

}  // namespace tsm::conform
