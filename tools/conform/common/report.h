#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "common/json.h"
#include "common/notes.h"

namespace tsm::conform {

/// All that the user is told: plan and summary on standard output, the rest on standard error.
/// For the main thread only.
class Report {
 public:
  void be_quiet() { quiet_ = true; }
  /// Keeps standard output for the facts, which conclude() writes as one JSON object.
  void use_json() { json_ = true; }
  [[nodiscard]] Json& facts() { return facts_; }
  /// `status` is how the run ended: "done", "planned" or "failed".
  void conclude(const char* status);

  /// A report on one of several inputs, whose warnings and errors begin with its name.
  [[nodiscard]] Report for_input(const std::string& name) const;
  /// Takes over the facts and the warnings of such a report, as an item of "jobs".
  void add_job(Report job, const char* status);

  void say(const std::string& line);
  /// Says each warning once.
  void warn(const std::string& line);
  void tell(const Notes& notes);
  void fail(const std::string& line);
  [[nodiscard]] int warnings() const { return static_cast<int>(warnings_.size()); }

  /// Starts a step whose progress is shown.
  void begin(std::string step);
  void progress(double fraction);
  void end();

 private:
  using Clock = std::chrono::steady_clock;

  void complete_facts(const char* status);
  void show_progress(const std::string& line);
  void clear_progress();

  bool quiet_ = false;
  bool json_ = false;
  std::string subject_;
  Json facts_;
  std::vector<std::string> warnings_;
  std::string step_;
  Clock::time_point step_began_;
  Clock::time_point last_shown_;
  bool progress_on_screen_ = false;
};

}  // namespace tsm::conform
