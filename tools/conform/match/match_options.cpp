#include "match/match_options.h"

#include "common/failure.h"
#include "common/text.h"
#include "input/track_choice.h"

namespace tsm::conform {

std::vector<OptionText> match_option_texts(std::span<char* const> arguments) {
  return {
      {"match", 0, "FILM", "Fit the input to this release of the film"},
      {"mux", 0, has_option(arguments, "--match") ? nullptr : "FILM",
       "Write the film, untouched, plus the fitted audio and subtitles; no FILM after --match"},
      {"save-map", 0, "FILE", "Write the match as a time map"},
      {"fill", 0, "film|silence", "What plays where the input lacks a scene (default: film)"},
      {"match-tracks", 0, "INPUT,FILM", "The numbers of the two audio tracks to compare"},
      {"no-picture", 0, nullptr, "Match by audio alone"},
      {"anchor", 0, "INPUT=FILM", "This time in the input is that time in the film; may be repeated"},
      {"accept-weak", 0, nullptr, "Use the best match even if little confirms it"},
  };
}

MatchOptions parse_match_options(const CommandLine& line) {
  MatchOptions match;
  match.film = line.text(line.has("match") ? "match" : "mux");
  match.search = line.has("match") && !line.has("time-map");
  match.mux = line.has("mux");
  match.save_map = line.text("save-map");
  if (match.search) match.plot = line.text("plot");
  if (const auto fill = line.choice("fill", {"film", "silence"}))
    match.fill = static_cast<MatchOptions::Fill>(*fill);
  match.use_video = !line.has("no-picture");
  if (const char* text = line["match-tracks"]) {
    const std::vector<int> tracks = TrackList("--match-tracks", text).numbers();
    if (tracks.size() != 2)
      throw UsageError("--match-tracks takes two numbers, as in 1,2: the input's track and the film's");
    match.tracks = {tracks[0], tracks[1]};
  }
  for (const std::string& text : line.all("anchor")) {
    const std::size_t sign = text.find('=');
    if (sign == std::string::npos)
      throw UsageError("--anchor takes two times, as in 12:30=13:05.5: the input's and the film's");
    match.hints.anchors.push_back(
        {time_value("--anchor", text.substr(0, sign)), time_value("--anchor", text.substr(sign + 1))});
  }
  match.hints.accept_weak = line.has("accept-weak");
  if ((match.mux || line.has("match")) && match.film.empty()) throw UsageError("the film's name is empty");
  for (const char* name : {"save-map", "match-tracks", "no-picture", "anchor", "accept-weak"}) {
    if (line.has(name) && !match.search)
      throw UsageError(print("--%s needs --match, without --time-map", name));
  }
  if (match.fill && match.film.empty()) throw UsageError("--fill needs the film, from --match or --mux");
  return match;
}

}  // namespace tsm::conform
