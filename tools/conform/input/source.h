#pragma once

#include "input/survey.h"

namespace tsm::conform {

/// A film or audio file that has been read through once, so that all its tracks are known and its clock runs
/// on without a jump.
class Source {
 public:
  /// Throws a Failure if the file is cut short or damaged, or has neither video nor audio.
  Source(const std::string& path, Report& report);
  /// Several files that play one after the other, as the parts of a dub do. They must have the same tracks,
  /// though their audio may differ in codec and format. input() and stream() describe the first file.
  Source(std::span<const std::string> paths, Report& report);
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;

  /// Describes the file, and is already at its end.
  [[nodiscard]] const Input& input() const { return input_; }
  [[nodiscard]] const Survey& survey() const { return survey_; }
  [[nodiscard]] const AVStream& stream(int track) const { return *input_.file().streams[track]; }
  /// Where parts with different clocks now meet.
  [[nodiscard]] std::span<const Time> joins() const { return clock_.joins; }

  /// Whether it has dropouts or damaged parts, as recordings often do.
  [[nodiscard]] bool damaged() const { return damaged_; }
  /// Where each file after the first begins.
  [[nodiscard]] std::vector<Time> sequel_starts() const;

  /// A new pass over all tracks or one. Its own list of tracks may lack those that start late.
  [[nodiscard]] Input open(int only_track = -1) const;

 private:
  struct Sequel {
    std::unique_ptr<Source> source;
    Time start;
  };

  void check_for_damage(Report& report);
  void check_stated_length(Report& report) const;
  void append(std::unique_ptr<Source> sequel);

  ClockRepair clock_;
  Input input_;
  Survey survey_;
  bool damaged_ = false;
  std::vector<Sequel> sequels_;
};

/// Throws a Failure that says why, if an audio track cannot be decoded.
const SourceAudio& decodable_audio(const Source& source, int track);

}  // namespace tsm::conform
