#pragma once

#include <vector>

#include "common/report.h"
#include "output/output.h"

namespace tsm::conform {

/// Muxers leave out in silence what they have no place for, and what that is varies with their version.
/// So this notes what the muxer is given, and warns of whatever the finished file lacks.
class ReadBack {
 public:
  /// `sources` has, for each output track, the input track that it comes from.
  ReadBack(const AVFormatContext& planned, std::vector<const AVStream*> sources);

  void compare(const std::string& path, const Container& container, Report& report) const;

 private:
  std::vector<const AVStream*> sources_;
  /// What the film, and then each track, is meant to have.
  std::vector<std::string> film_facts_;
  std::vector<std::vector<std::string>> track_facts_;
  std::vector<Time> chapter_starts_;
};

}  // namespace tsm::conform
