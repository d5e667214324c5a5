#pragma once

#include <optional>
#include <string>

#include "common/timeline.h"
#include "input/track_choice.h"
#include "match/match_options.h"
#include "plan/audio_settings.h"
#include "plan/part.h"

namespace tsm::conform {

struct Options {
  /// Several are each converted into `output_dir` or, with a film to fit to, are the parts of one dub.
  std::vector<std::string> inputs;
  /// The first of them, which names the dub in messages.
  std::string input;
  /// Empty with `output_dir`.
  std::string output;
  std::string output_dir;
  /// The extension of the files in `output_dir`, if not each input's own.
  std::string output_format;
  /// For the spectrograms. The plot of a match is among its own options.
  std::string plot;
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
