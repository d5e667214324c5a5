#include <clocale>
#include <cstdio>

#include "batch.h"
#include "common/command_line.h"
#include "common/failure.h"
#include "job.h"

namespace tsm::conform {
namespace {

constexpr int status_failed = 1;
constexpr int status_usage = 2;

int run(int argc, char** argv) {
  Report report;
  try {
    if (has_option({argv, static_cast<std::size_t>(argc)}, "--json")) report.use_json();
    const Options options = parse_options(argc, argv);
    if (options.version) return std::puts("tsm-conform " TSM_VERSION) < 0 ? status_failed : 0;
    if (options.quiet && !options.dry_run) report.be_quiet();
    if (options.output_dir.empty()) {
      const Job job{options, report};
      convert({&job, 1});
    } else {
      convert_into_folder(options, report);
    }
    report.conclude(options.dry_run ? "planned" : "done");
    return 0;
  } catch (const std::exception& error) {
    report.fail(message_of(error));
    report.conclude("failed");
    return dynamic_cast<const UsageError*>(&error) != nullptr ? status_usage : status_failed;
  }
}

}  // namespace

}  // namespace tsm::conform

int main(int argc, char** argv) {
  std::setlocale(LC_CTYPE, "");
  tsm::conform::catch_signals();
  tsm::conform::capture_libav_log();
  const int status = tsm::conform::run(argc, argv);
  if (const int signal = tsm::conform::caught_signal(); signal != 0 && status != 0)
    tsm::conform::die_of_signal(signal);
  return status;
}
