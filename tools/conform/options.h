#pragma once

#include <optional>
#include <string>

#include "audio/audio_settings.h"
#include "audio/track_groups.h"
#include "common/timeline.h"
#include "input/track_choice.h"
#include "match/match_options.h"

namespace tsm::conform {

struct Options {
  /// With a film to fit to, several inputs are the parts of one dub, in order.
  std::vector<std::string> inputs;
  /// The first of them, which names the dub in messages.
  std::string input;
  std::string output;
  std::optional<Ratio> fps;
  std::optional<Ratio> from;
  std::optional<Time> duration;
  /// As the file has it, without the delay.
  TimeMap time_map;
  std::string time_map_path;
  std::optional<Time> delay;
  AudioSettings audio;
  /// Whether --pitch was given.
  bool pitch_chosen = false;
  TrackChoice tracks;
  GroupChoice together;
  MatchOptions match;
  /// If not empty: the language of the converted audio and subtitles, and the title of the converted audio.
  std::string language;
  std::string title;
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

}  // namespace tsm::conform
