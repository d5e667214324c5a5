#pragma once

#include <optional>
#include <string>

#include "common/timeline.h"
#include "input/track_choice.h"
#include "match/match_options.h"
#include "sound/audio_settings.h"
#include "sound/track_groups.h"

namespace tsm::conform {

struct Options {
  std::string input;
  std::string output;
  std::optional<Ratio> fps;
  std::optional<Ratio> from;
  std::optional<Time> duration;
  /// As the file has it, without the delay.
  TimeMap time_map;
  std::string time_map_path;
  std::optional<Time> delay;
  AudioSettings sound;
  /// Whether --pitch was given.
  bool pitch_chosen = false;
  TrackChoice tracks;
  GroupChoice together;
  MatchOptions match;
  /// How many to plan for.
  int cores = 1;
  bool dry_run = false;
  bool json = false;
  bool force = false;
  bool quiet = false;
  bool version = false;
};

/// Throws a UsageError. --help prints and exits.
Options parse_options(int argc, char** argv);
/// Whether the command line has this option, even if it cannot be parsed.
bool has_option(std::span<char* const> arguments, std::string_view name);

}  // namespace tsm::conform
