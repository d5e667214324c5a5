#pragma once

#include <optional>
#include <string>
#include <utility>

#include "common/command_line.h"

namespace tsm::conform {

/// The options that fit the input to another release of the film.
struct MatchOptions {
  enum class Fill { film, silence };

  /// From --match FILM ("Fit the input to this release of the film") or --mux FILM; empty without either.
  std::string film;
  /// --match without --time-map.
  bool search = false;
  /// --mux: "Write the film, untouched, plus the fitted audio and subtitles".
  bool mux = false;
  /// --save-map FILE: "Write the match as a time map".
  std::string save_map;
  /// --plot FILE: "Draw the match as an SVG video".
  std::string plot;
  /// --fill film|silence: "What plays where the input lacks a scene (default: film)".
  std::optional<Fill> fill;
  /// --match-tracks INPUT,FILM: "The numbers of the two audio tracks to compare".
  std::optional<std::pair<int, int>> tracks;
  /// --no-video clears it: "Match by audio alone".
  bool use_video = true;
};

/// Declares the options, with their lines in --help. --plot and --time-map are declared with the general
/// ones.
std::vector<OptionText> match_option_texts(std::span<char* const> arguments);
/// Throws a UsageError.
MatchOptions parse_match_options(const CommandLine& line);

}  // namespace tsm::conform
