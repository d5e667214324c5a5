#pragma once

#include <optional>
#include <string>
#include <utility>

#include "common/command_line.h"
#include "tsm/match.h"

namespace tsm::conform {

/// The options that fit the input to another release of the film.
struct MatchOptions {
  enum class Fill { film, silence };

  /// From --match or --mux; empty without either.
  std::string film;
  /// --match without --time-map.
  bool search = false;
  bool mux = false;
  std::string save_map;
  std::string plot;
  std::optional<Fill> fill;
  /// --match-tracks: the input's track and the film's.
  std::optional<std::pair<int, int>> tracks;
  /// --no-picture clears it.
  bool use_video = true;
  /// --anchor and --accept-weak.
  MatchHints hints;
};

/// Declares the options, with their lines in --help. --plot and --time-map are declared with the general
/// ones.
std::vector<OptionText> match_option_texts(std::span<char* const> arguments);
/// Throws a UsageError.
MatchOptions parse_match_options(const CommandLine& line);

}  // namespace tsm::conform
