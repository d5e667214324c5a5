#pragma once

#include <vector>

#include "common/report.h"
#include "input/input.h"
#include "output/output.h"

namespace tsm::conform {

/// The input track that an output track comes from.
struct TrackOrigin {
  const Input* file;
  const AVStream* track;
};

/// Muxers leave out in silence what they have no place for, and what that is varies with their version.
/// So this notes what the muxer is given, and warns of whatever the finished file lacks.
class ReadBack {
 public:
  /// `origins` has one for each output track.
  ReadBack(const AVFormatContext& planned, std::vector<TrackOrigin> origins);

  void compare(const std::string& path, const Container& container, Report& report) const;

 private:
  std::vector<TrackOrigin> origins_;
  /// What the film, and then each track, is meant to have.
  std::vector<std::string> film_facts_;
  std::vector<std::vector<std::string>> track_facts_;
  /// 0 where there are none to lose.
  std::vector<std::uint64_t> places_;
  std::vector<Time> chapter_starts_;
};

}  // namespace tsm::conform
