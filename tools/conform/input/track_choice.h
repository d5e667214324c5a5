#pragma once

#include "input/source.h"

namespace tsm::conform {

/// Tracks as a user names them: numbers, ranges such as 2-5, languages and kinds, with commas between.
class TrackList {
 public:
  /// Throws a UsageError that names `option`.
  TrackList(std::string option, std::string_view text);

  /// Throws a UsageError if it has anything but numbers.
  [[nodiscard]] std::vector<int> numbers() const;
  /// The tracks that it names, among those of one kind or of all. Throws a Failure for a number that is not
  /// among them. So that one command line serves many films, a language that is not there gets only a
  /// warning.
  [[nodiscard]] std::vector<int> find(const Source& source, std::optional<TrackKind> kind,
                                      Report& report) const;

 private:
  std::string option_;
  std::vector<int> numbers_;
  std::vector<std::string> words_;
};

struct TrackChoice {
  /// The tracks of each kind to keep, if not all.
  std::optional<TrackList> audio;
  std::optional<TrackList> subtitles;
  std::optional<TrackList> dropped;

  /// The numbers of the tracks that stay, in order.
  [[nodiscard]] std::vector<int> apply(const Source& source, Report& report) const;
};

/// As users type it: video, audio, subtitles, cover, attachments or data.
const char* kind_name(TrackKind kind);

}  // namespace tsm::conform
