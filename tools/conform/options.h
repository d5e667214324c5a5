#pragma once

#include <optional>
#include <string>

#include "common/timeline.h"
#include "sound/sound_settings.h"

namespace tsm::conform {

struct Options {
  std::string input;
  std::string output;
  std::optional<Ratio> fps;
  std::optional<Ratio> from;
  std::optional<Time> duration;
  TimeMap time_map;
  SoundSettings sound;
  bool force = false;
  bool quiet = false;
  bool version = false;
};

/// Throws a UsageError. --help prints and exits.
Options parse_options(int argc, char** argv);

}  // namespace tsm::conform
