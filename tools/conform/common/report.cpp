#include "common/report.h"

#include <algorithm>
#include <cstdio>

#include "common/system.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

using namespace std::chrono_literals;

// A terminal redraws one line; a log gains a line each time.
constexpr auto terminal_interval = 200ms;
constexpr auto log_interval = 5s;

/// Titles and file names are other people's text, and must not steer the terminal.
void write_line(std::FILE* stream, std::string line) {
  std::ranges::replace_if(
      line, [](unsigned char letter) { return letter < ' ' || letter == 0x7f; }, '?');
  std::fprintf(stream, "%s\n", line.c_str());
  std::fflush(stream);
}

}  // namespace

Report Report::for_input(const std::string& name) const {
  Report job;
  job.quiet_ = quiet_;
  job.json_ = json_;
  job.subject_ = in_quotes(name) + ": ";
  return job;
}

void Report::add_job(Report job, const char* status) {
  job.clear_progress();
  job.complete_facts(status);
  for (const std::string& line : job.warnings_) warnings_.push_back(job.subject_ + line);
  Json& files = facts_["files"].as_array();
  for (const Json& file : job.facts_["files"].as_array().items()) files.add(file);
  facts_["jobs"].add(std::move(job.facts_));
}

void Report::complete_facts(const char* status) {
  facts_["status"] = status;
  Json& list = facts_["warnings"] = Json::array();
  for (const std::string& line : warnings_) list.add(line);
}

void Report::conclude(const char* status) {
  if (!json_) return;
  complete_facts(status);
  clear_progress();
  std::puts(facts_.text().c_str());
  std::fflush(stdout);
}

void Report::say(const std::string& line) {
  if (quiet_ || json_) return;
  clear_progress();
  write_line(stdout, line);
}

void Report::warn(const std::string& line) {
  if (std::ranges::find(warnings_, line) != warnings_.end()) return;
  warnings_.push_back(line);
  clear_progress();
  write_line(stderr, "tsm-conform: warning: " + subject_ + line);
}

void Report::tell(const Notes& notes) {
  for (const std::string& line : notes.remarks) say("  " + line);
  for (const std::string& line : notes.warnings) warn(line);
}

void Report::fail(const std::string& line) {
  facts_["error"] = line;
  clear_progress();
  write_line(stderr, "tsm-conform: " + subject_ + line);
}

void Report::begin(std::string step) {
  step_ = std::move(step);
  step_began_ = last_shown_ = Clock::now();
}

void Report::progress(double fraction) {
  const auto now = Clock::now();
  if (quiet_ || !(fraction > 0) ||
      now - last_shown_ < (errors_go_to_terminal() ? terminal_interval : log_interval)) {
    return;
  }
  last_shown_ = now;
  fraction = std::min(fraction, 1.0);
  const long left = std::lround(to_seconds(now - step_began_) * (1 - fraction) / fraction);
  show_progress(print("%s: %d%%, %ld:%02ld left", step_.c_str(), static_cast<int>(fraction * 100), left / 60,
                      left % 60));
}

void Report::end() {
  if (!quiet_) show_progress(step_ + ": 100%, 0:00 left");
}

void Report::show_progress(const std::string& line) {
  progress_on_screen_ = errors_go_to_terminal();
  std::fprintf(stderr, progress_on_screen_ ? "\r%s\033[K" : "%s\n", line.c_str());
}

void Report::clear_progress() {
  if (progress_on_screen_) std::fputs("\r\033[K", stderr);
  progress_on_screen_ = false;
}

}  // namespace tsm::conform
