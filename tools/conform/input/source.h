#pragma once

#include "input/survey.h"

namespace tsm::conform {

/// A film or audio file that has been read through once, so that all its tracks are known and its clock runs
/// on without a jump.
class Source {
 public:
  /// Throws a Failure if the file is cut short or damaged, or has neither video nor audio.
  Source(const std::string& path, Report& report);
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;

  /// Describes the file, and is already at its end.
  [[nodiscard]] const Input& input() const { return input_; }
  [[nodiscard]] const Survey& survey() const { return survey_; }
  [[nodiscard]] const AVStream& stream(int track) const { return *input_.file().streams[track]; }
  /// Where parts with different clocks now meet.
  [[nodiscard]] std::span<const Time> joins() const { return clock_.joins; }

  /// A new pass over all tracks or one. Its own list of tracks may lack those that start late.
  [[nodiscard]] Input open(int only_track = -1) const { return Input(input_.path(), only_track, &clock_); }

 private:
  void check_for_damage(Report& report) const;

  ClockRepair clock_;
  Input input_;
  Survey survey_;
};

}  // namespace tsm::conform
